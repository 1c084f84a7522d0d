// The operators' text, numbers and sums, against the C library and exact arithmetic.
#include "graphmr/text.h"

#include <algorithm>
#include <cfloat>
#include <clocale>
#include <cmath>
#include <cstring>
#include <cwctype>
#include <optional>
#include <random>

#include "graphmr/items.h"
#include "graphmr/number.h"
#include "graphmr/sum.h"
#include "tests/library/support.h"

namespace {

gmr_text view_of(const std::string &text) {
  return {text.data(), static_cast<uint32_t>(text.size()), false};
}

std::string copy_of(gmr_text text) {
  std::string copy(text.size + 1, '?');
  gmr_copy_folded(copy.data(), text);
  EXPECT_EQ(copy.back(), '?');
  return copy.substr(0, text.size);
}

// The C library's UTF-8, on this thread.
class Text : public testing::Test {
 protected:
  void SetUp() override {
    if (!unicode_) GTEST_SKIP() << "there is no locale C.UTF-8";
    uselocale(unicode_);
  }
  void TearDown() override {
    uselocale(LC_GLOBAL_LOCALE);
    if (unicode_) freelocale(unicode_);
  }

  static std::string utf8(wint_t code) {
    char bytes[MB_LEN_MAX];
    std::mbstate_t state{};
    size_t size = std::wcrtomb(bytes, static_cast<wchar_t>(code), &state);
    return {bytes, size == SIZE_MAX ? 0 : size};
  }

 private:
  locale_t unicode_ = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
};

TEST_F(Text, FoldsEachCharacterAsTheCLibraryDoes) {
  for (wint_t code = 0; code < 0x20000; code++) {
    bool covered = code < 0x1100 || gmr_is_within(code, 0x1C90, 0x1FFF) ||
                   gmr_is_within(code, 0x2160, 0x216F) || gmr_is_within(code, 0x2400, 0x24FF) ||
                   gmr_is_within(code, 0xFF00, 0xFFFF);
    std::string text = utf8(code);
    std::string small = utf8(std::towlower(std::towupper(code)));
    ASSERT_EQ(copy_of(gmr_fold_case(view_of(text))),
              covered && small.size() == text.size() ? small : text)
        << std::hex << code;
  }
}

TEST_F(Text, TrimsNoLetterOrDigit) {
  for (wint_t code = 1; code < 0x20000; code++) {
    std::string text = utf8(code);
    uint32_t left = gmr_trim_punctuation(view_of(text)).size;
    if (std::iswalnum(code) || code < 0x80) {
      ASSERT_EQ(left, std::iswalnum(code) ? text.size() : 0) << std::hex << code;
    }
  }
  EXPECT_EQ(copy_of(gmr_trim_punctuation(gmr_text_of("«¿“L’été, c'est”…» \u00A0"))),
            "L’été, c'est");
  EXPECT_EQ(copy_of(gmr_trim_punctuation(gmr_text_of("「東京」。"))), "東京");
  EXPECT_EQ(copy_of(gmr_trim_punctuation(gmr_text_of("(\xA0x\xC2\xA0\xA0)"))), "\xA0x\xC2\xA0\xA0");
}

TEST_F(Text, IsCutAndComparedByCharacters) {
  const std::vector<std::pair<std::string, std::string>> letters = {
      {"A", "a"}, {"Z", "z"}, {"@", "@"}, {"[", "["}, {"q", "q"},       {"É", "é"},
      {"Σ", "σ"}, {"ς", "σ"}, {"Ệ", "ệ"}, {"😀", "😀"}, {"\xFF", "\xFF"}, {"\xE1", "\xE1"}};
  std::mt19937 random(1);
  for (int i = 0; i < 20000; i++) {
    uint32_t length = random() % 24;
    uint32_t first = random() % 26;
    uint32_t count = i % 5 ? random() % 26 : UINT32_MAX;
    std::string text;
    std::string part;
    std::string small;
    for (uint32_t at = 0; at < length; at++) {
      const auto &letter = letters[random() % (at < i % 24U ? 5 : letters.size())];
      text += letter.first;
      if (at < first || at - first >= count) continue;
      part += letter.first;
      small += letter.second;
    }
    ASSERT_EQ(gmr_text_length(view_of(text)), length);
    ASSERT_EQ(copy_of(gmr_substring(view_of(text), first, count)), part);
    gmr_text folded = gmr_substring(gmr_fold_case(view_of(text)), first, count);
    ASSERT_EQ(copy_of(folded), small);
    ASSERT_TRUE(gmr_texts_match(folded, view_of(small)));
    ASSERT_EQ(gmr_texts_match(view_of(part), folded), part == small);
  }
}

std::optional<uint64_t> parsed_bits(const std::string &text, char decimal = '.') {
  double value = 0;
  if (!gmr_parse_number(view_of(text), decimal, &value)) return {};
  return gmr_real_bits(value);
}

void expect_as_strtod(std::string text) {
  char *end = nullptr;
  double value = std::strtod(text.c_str(), &end);
  std::optional<uint64_t> expected;
  if (!text.empty() && !*end && !std::isinf(value)) expected = gmr_real_bits(value);
  ASSERT_EQ(parsed_bits(text), expected) << text;
  std::replace(text.begin(), text.end(), '.', ',');
  ASSERT_EQ(parsed_bits(text, ','), expected) << text;
}

TEST(AnyNumber, IsWhatStrtodTakes) {
  std::mt19937_64 random(2);
  for (int i = 0; i < 100000 && !HasFailure(); i++) {
    std::string text(random() % (i % 3 ? 11 : 20), ' ');
    for (char &c : text) c = "01234567890123..-+eE/:"[random() % (i % 2 ? 17 : 22)];
    expect_as_strtod(text);
    expect_as_strtod(std::to_string(random() >> i % 16) + "e-" + std::to_string(i % 27));
  }
  for (const char *text :
       {"1.7976931348623158e308", "1.7976931348623159e308", "2.47032822920623e-324",
        "2.4703282292062328e-324", "0e999", "1e-99999999999999999999999"}) {
    expect_as_strtod(text);
  }
}

TEST(AnyNumber, RoundsRightAtAndBesideEachHalfway) {
  std::mt19937_64 random(3);
  for (int i = 0; i < 900 && !HasFailure(); i++) {
    double below = i % 3 == 0   ? gmr_bits_real(random() % GMR_INFINITY_BITS)
                   : i % 3 == 1 ? gmr_bits_real(random() >> (10 + i % 53))
                                : std::ldexp(static_cast<double>(random()), -(i % 16));
    char text[1000];
    long double halfway = (below + static_cast<long double>(std::nextafter(below, DBL_MAX))) / 2;
    for (int digits : {16, 17, 18, static_cast<int>(random() % 800), 800}) {
      snprintf(text, sizeof text, "%.*Le", digits, halfway);
      expect_as_strtod(text);
    }
    std::strchr(text, 'e')[-1] = '1';
    expect_as_strtod(text);
  }
}

TEST(AnyNumber, MayHaveBlanksOrBeAWord) {
  EXPECT_EQ(parsed_bits(" \t\u22122.5 "), gmr_real_bits(-2.5));
  EXPECT_EQ(parsed_bits("-Inf"), gmr_real_bits(-INFINITY));
  EXPECT_EQ(parsed_bits("+INFINITY"), gmr_real_bits(INFINITY));
  EXPECT_EQ(parsed_bits("NaN"), GMR_NAN_BITS);
  for (const char *text :
       {" ", "- 1", "1 2", "1,5", "infin", ".inf", "nano", "0x1", "1\xAE", "1\x0E"}) {
    EXPECT_FALSE(parsed_bits(text)) << text;
  }
}

gmr_sum sum_of_all(const std::vector<double> &terms) {
  gmr_sum sum{};
  for (double term : terms) sum = gmr_add_sums(sum, gmr_sum_of(term));
  return sum;
}

double total_of(const std::vector<double> &terms) {
  return gmr_sum_value(sum_of_all(terms));
}

TEST(Sum, HasTheSameBitsInAnyOrderAndGrouping) {
  std::mt19937_64 random(4);
  for (int i = 0; i < 3000; i++) {
    std::vector<double> terms(1 + random() % 30);
    for (double &term : terms) {
      int exponent = i * 7 % 2200 - 1200 + static_cast<int>(random() % 200);
      term = std::ldexp(static_cast<double>(static_cast<int64_t>(random())), exponent);
    }
    std::vector<gmr_sum> parts(terms.size());
    for (size_t at = 0; at < terms.size(); at++) parts[at] = gmr_sum_of(terms[at]);
    for (std::shuffle(parts.begin(), parts.end(), random); parts.size() > 1; parts.pop_back()) {
      gmr_sum &into = parts[random() % (parts.size() - 1)];
      into = gmr_add_sums(parts.back(), into);
    }
    gmr_sum in_order = sum_of_all(terms);
    ASSERT_EQ(std::memcmp(&in_order, parts.data(), sizeof in_order), 0);
  }
}

// Terms are integers of up to `width` bits, times one power of two.
TEST(Sum, IsRoundedOnceAndKeepsItsBound) {
  __extension__ using wide = __int128;
  std::mt19937_64 random(5);
  for (int i = 0; i < 30000; i++) {
    int width = i % 2 ? 81 : 120;
    int scale = static_cast<int>(random() % 2030) - 1074;
    if (width > 81) scale = std::min(scale, 890);
    std::vector<double> terms(1 + random() % 9);
    wide exact = 0;
    double greatest = 0;
    for (double &term : terms) {
      wide whole = wide(static_cast<int64_t>(random()) >> (11 + random() % 3 * 20)) *
                   (wide(1) << random() % (width - 52));
      term = std::ldexp(static_cast<double>(whole), scale);
      exact += whole;
      greatest = std::max(greatest, std::abs(term));
    }
    if (std::isinf(greatest)) continue;
    if (width == 81) {
      ASSERT_EQ(total_of(terms), std::ldexp(static_cast<double>(exact), scale));
      continue;
    }
    terms.push_back(-std::ldexp(static_cast<double>(exact), scale));  // leaves the error in view
    exact -= static_cast<wide>(static_cast<double>(exact));
    ASSERT_NEAR(total_of(terms), std::ldexp(static_cast<double>(exact), scale),
                std::ldexp(std::max(greatest, std::abs(terms.back())), -80) * terms.size());
  }
}

TEST(Sum, NeitherWrapsNorLosesItsExtremes) {
  for (double term : {0x1.fffffffffffffp19, -0x1.fffffffffffffp19, 9e12, 5e-324}) {
    gmr_sum sum = gmr_sum_of(term);
    for (int i = 0; i < 39; i++) sum = gmr_add_sums(sum, sum);
    EXPECT_EQ(gmr_sum_value(sum), term * 0x1p39);
  }
  EXPECT_EQ(gmr_real_bits(total_of({})), 0U);
  EXPECT_EQ(gmr_real_bits(total_of({-0.0, -1, 1})), 0U);
  EXPECT_EQ(total_of({DBL_MAX, DBL_MAX, -DBL_MAX}), DBL_MAX);
  EXPECT_EQ(total_of({DBL_MAX, DBL_MAX}), INFINITY);
  EXPECT_EQ(total_of({DBL_MAX, -INFINITY, -INFINITY}), -INFINITY);
  EXPECT_EQ(gmr_real_bits(total_of({INFINITY, 1, -INFINITY})), GMR_NAN_BITS);
  EXPECT_EQ(gmr_real_bits(total_of({-NAN, INFINITY})), GMR_NAN_BITS);
}

}  // namespace
