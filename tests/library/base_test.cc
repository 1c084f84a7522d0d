// Numbers, UTF-8 and the radix sort, against the standard library or their definitions.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <random>
#include <set>

#include "graphmr/items.h"
#include "tests/library/support.h"

extern "C" {
#include "base/buffer.h"
#include "base/number.h"
#include "base/sort.h"
}

namespace {

std::string significant_digits(std::string text) {
  text = text.substr(0, text.find('e'));
  text.erase(std::remove_if(text.begin(), text.end(), [](char c) { return !isdigit(c); }),
             text.end());
  text.erase(0, text.find_first_not_of('0'));
  return text.substr(0, text.find_last_not_of('0') + 1);
}

TEST(Numbers, PrintInTheShortestFormThatReadsBack) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 200000; i++) {
    double value = i % 4 == 0   ? gmr_bits_real(random())
                   : i % 4 == 1 ? std::ldexp(1, i / 4 % 2098 - 1074)
                                : double(random() % 100000) / std::pow(10, i % 23);
    if (std::isnan(value)) continue;
    gmr_scratch room;
    std::string text = gmr_number_text(value, &room);
    char shortest[40] = "";
    std::to_chars(shortest, std::end(shortest), value, std::chars_format::scientific);
    ASSERT_EQ(significant_digits(text), significant_digits(shortest));
    ASSERT_EQ(std::strtod(text.c_str(), nullptr), value) << text;
  }
}

TEST(Numbers, ParseAsStrtodDoes) {
  std::mt19937_64 random(2);
  for (int i = 0; i < 200000; i++) {
    std::string text = std::to_string(random() >> random() % 64);
    if (i % 7 == 0) text += std::to_string(random());
    text.insert(random() % (text.size() + 1), ".");
    if (i % 2) text += "e" + std::to_string(static_cast<int>(random() % 600) - 350);
    double value = 0;
    ASSERT_TRUE(gmr_parse_real(gmr_span_of(text.c_str()), '.', &value)) << text;
    ASSERT_EQ(value, std::strtod(text.c_str(), nullptr)) << text;
  }
  for (const char *text : {"", ".", "-", "1e", "1e999", "0x10", "1.2.3", "1 ", "e5"}) {
    double value = 0;
    EXPECT_FALSE(gmr_parse_real(gmr_span_of(text), '.', &value)) << text;
  }
}

TEST(Numbers, GoToFixedPointAndBackAsCastsDo) {
  std::mt19937_64 random(3);
  for (int i = 0; i < 100000; i++) {
    uint64_t whole = random() >> (1 + i % 63);
    double real = std::ldexp(static_cast<double>(whole >> 1), -(i % 5));
    ASSERT_EQ(gmr_from_fixed(whole), static_cast<double>(whole));
    ASSERT_EQ(gmr_to_fixed(real), static_cast<uint64_t>(std::nearbyint(real)));
  }
}

TEST(Fields, ReadAsDecimalsAndTimes) {
  int64_t value = 0;
  EXPECT_TRUE(gmr_read_decimal("-12.5", 3, &value) && value == -12500);
  EXPECT_TRUE(gmr_read_decimal("7", 2, &value) && value == 700);
  EXPECT_TRUE(gmr_read_integer("7.00", &value) && value == 7);
  for (const char *text : {"", "-", ".", "7.5", "1e3", "9223372036854775808"}) {
    EXPECT_FALSE(gmr_read_integer(text, &value)) << text;
  }
  for (time_t time = -2000000000; time < 5000000000; time += 9999991) {
    char text[32];
    strftime(text, sizeof text, "%F %T", gmtime(&time));
    ASSERT_TRUE(gmr_read_time(text, &value) && value == time) << text;
  }
  EXPECT_FALSE(gmr_read_time("2023-02-29 00:00:00", &value));
  EXPECT_FALSE(gmr_read_time("2023-02-28 00:00", &value));
}

std::string encoded(uint32_t code) {
  if (code < 0x80) return {static_cast<char>(code)};
  int more = 1 + (code >= 0x800) + (code >= 0x10000);
  std::string text(1, static_cast<char>(0xFF80 >> more | code >> 6 * more));
  while (more-- > 0) text += static_cast<char>(0x80 | (code >> 6 * more & 0x3F));
  return text;
}

TEST(Utf8, IsTheShortestFormOfEachCharacterAndNothingElse) {
  auto valid = [](const std::string &text) {
    return gmr_is_utf8({text.data(), text.data() + text.size()});
  };
  std::set<std::string> starts;  // of characters, with the lowest bytes after the first two
  for (uint32_t code = 0; code <= 0x10FFFF; code++) {
    std::string text = encoded(code);
    ASSERT_EQ(valid(text), code < 0xD800 || code > 0xDFFF) << code;
    if (code >= 0x80 && valid(text) && text.find_first_not_of('\x80', 2) == std::string::npos) {
      starts.insert(text);
    }
  }
  for (const std::string &text : starts) ASSERT_FALSE(valid(text.substr(0, text.size() - 1) + "a"));
  for (int pair = 0x8000; pair <= 0xFFFF; pair++) {
    for (std::string text = {static_cast<char>(pair >> 8), static_cast<char>(pair)};
         text.size() <= 5; text += '\x80') {
      ASSERT_EQ(valid(text), starts.count(text) == 1) << pair;
    }
  }
}

TEST(RadixSort, IsStable) {
  std::mt19937_64 random(4);
  for (size_t count : {0, 1, 33, 5000, 300000}) {
    for (uint64_t mask :
         {0ULL, 0xFULL, 0xFFFFFULL, 0x3FFFF0003FFFFULL, 0xFF000000FF000001ULL, ~0ULL}) {
      std::vector<uint64_t> keys(count);
      std::vector<uint32_t> values(count);
      std::vector<std::pair<uint64_t, uint32_t>> expected;
      for (size_t i = 0; i < count; i++) {
        expected.emplace_back(keys[i] = (i % 2 ? random() : random() % 1000) & mask, values[i] = i);
      }
      std::sort(expected.begin(), expected.end());
      for (int time = 0; time < 2; time++) {  // the second finds them sorted
        ASSERT_TRUE(gmr_sort({keys.data(), values.data()}, count, sizeof(uint32_t)));
        for (size_t i = 0; i < count; i++) ASSERT_EQ(std::pair(keys[i], values[i]), expected[i]);
      }
    }
  }
}

TEST(Messages, EscapeWhatATerminalWouldActOn) {
  auto shown = [](const std::string &text) {
    return std::string(gmr_excerpt_of({text.data(), text.data() + text.size()}).text);
  };
  const std::string reverse = {'\xE2', '\x80', '\xAE'};
  EXPECT_EQ(shown("a" + reverse + "b\u2069\u200F\u061C\u2028"),
            R"(a\u202eb\u2069\u200f\u061c\u2028)");
  EXPECT_EQ(shown(std::string("\xC2\x9B\x7F\t\xFF\0", 6)), R"(\xc2\x9b\x7f\t\xff\x00)");
  EXPECT_EQ(shown("é שלום 👩\u200D💻"), "é שלום 👩\u200D💻");
  EXPECT_EQ(shown(std::string(119, 'a') + reverse), std::string(119, 'a') + "...");

  gmr_record_error(GMR_ERROR_IO, "cannot open %s\nat all", ("\x1B[2J" + reverse).c_str());
  gmr_record_error(GMR_ERROR_IO, "%s!", gmr_last_error());
  EXPECT_STREQ(gmr_last_error(), "cannot open \\x1b[2J\\u202e\nat all!");

  gmr_buffer json = {};
  gmr_put_json(&json, ("\xC2\x9B\"é\n" + reverse).c_str());
  EXPECT_EQ(std::string(json.data, json.size), R"("\u009b\"é\u000a\u202e")");
  free(json.data);
}

}  // namespace
