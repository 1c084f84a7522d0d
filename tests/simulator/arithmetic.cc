// Instructions that each lane does on its own registers.
#include <algorithm>
#include <cmath>
#include <limits>

#include "tests/simulator/warp.h"

namespace gpusim {
namespace {

using Word = uint64_t;
using Op = const Instruction &;
__extension__ using Wide = __int128;

// The first operand becomes Formula::of(op, a, b, c, d), of the operands that follow it.
template <typename Formula>
void lanewise(Warp &warp, Op op, uint32_t lanes) {
  auto source = [&](size_t i) -> const Row & {
    return warp.in(op.operands[std::min(i, op.operands.size() - 1)]);
  };
  const Row &a = source(1);
  const Row &b = source(2);
  const Row &c = source(3);
  const Row &d = source(4);
  Row result;
  for_lanes(lanes,
            [&](int lane) { result[lane] = Formula::of(op, a[lane], b[lane], c[lane], d[lane]); });
  Row &to = warp.out(op.operands[0]);
  for_lanes(lanes, [&](int lane) { to[lane] = result[lane]; });
}

// A formula of `op` and the sources `a` to `d`, as an action.
#define FORMULA(...)                                                                \
  []() -> Action {                                                                  \
    struct Formula {                                                                \
      static Word of(Op op, Word a, Word b, Word c, Word d) { return __VA_ARGS__; } \
    };                                                                              \
    return lanewise<Formula>;                                                       \
  }()

Wide value(Type type, Word word) {
  return type.sign ? Wide(static_cast<int64_t>(type.extend(word))) : Wide(word & type.mask);
}

// A float is exact as a double. One operation on doubles, rounded to a float, is the float's.
double real(Type type, Word word) {
  float narrow = 0;
  double wide = 0;
  std::memcpy(&narrow, &word, sizeof narrow);
  std::memcpy(&wide, &word, sizeof wide);
  return type.bits == 32 ? narrow : wide;
}

template <typename Number>
Word bits(Type type, Number number) {
  auto narrow = static_cast<float>(number);
  auto wide = static_cast<double>(number);
  Word word = 0;
  std::memcpy(&word, type.bits == 32 ? static_cast<void *>(&narrow) : &wide, type.bits / 8);
  return word;
}

// A comparison's mode has a bit for each outcome that satisfies it.
enum { LESS = 1, EQUAL = 2, GREATER = 4, UNORDERED = 8 };

template <typename Number>
Word satisfies(Op op, Number a, Number b) {
  return (op.mode & (a < b ? LESS : a == b ? EQUAL : a > b ? GREATER : UNORDERED)) != 0;
}

Word ordinal(Type type, Word word) {
  return (word & type.mask) ^ type.sign;
}

Action decode_comparison(Instruction &op) {
  static const char *const names[] = {"",    "lt",  "eq",  "le",  "gt",  "ne",  "ge", "num",
                                      "nan", "ltu", "equ", "leu", "gtu", "neu", "geu"};
  op.mode = static_cast<int>(std::find(names, std::end(names), op.words[1]) - names);
  if (op.mode == std::end(names) - names || op.words.size() > 3) return nullptr;
  if (op.type.kind == 'f') return FORMULA(satisfies(op, real(op.type, a), real(op.type, b)));
  return FORMULA(satisfies(op, ordinal(op.type, a), ordinal(op.type, b)));
}

double rounded(Op op, double number) {
  return op.mode == 'z'   ? std::trunc(number)
         : op.mode == 'm' ? std::floor(number)
         : op.mode == 'p' ? std::ceil(number)
         : op.mode == 'n' ? std::nearbyint(number)
                          : number;
}

Word saturated(Type type, double number) {
  Wide least = -Wide(type.sign);
  Wide most = type.mask - type.sign;
  if (std::isnan(number)) return 0;
  return static_cast<Word>(std::clamp(Wide(std::clamp(number, -0x1p65, 0x1p65)), least, most));
}

Action decode_conversion(Instruction &op) {
  bool to_integer = op.words[1].size() == 3 && op.words[1][2] == 'i';
  op.mode = to_integer ? op.words[1][1] : 0;
  if (op.words.size() > 4 || (op.words.size() == 4 && !to_integer && !op.has("rn"))) return nullptr;
  if (op.source_type.kind != 'f') {
    if (op.type.kind == 'f') return FORMULA(bits(op.type, value(op.source_type, a)));
    return FORMULA(op.type.extend(op.source_type.extend(a)));
  }
  if (op.type.kind == 'f') return FORMULA(bits(op.type, rounded(op, real(op.source_type, a))));
  return FORMULA(saturated(op.type, rounded(op, real(op.source_type, a))));
}

Word low_bits(Word count) {
  return count < 64 ? (1ULL << count) - 1 : ~0ULL;
}

Word shift_right(Type type, Word word, Word count) {
  return static_cast<Word>(value(type, word) >> std::min<Word>(count & 0xFFFFFFFF, 64));
}

Word shift_left(Word word, Word count) {
  return (count & 0xFFFFFFFF) < 64 ? word << (count & 63) : 0;
}

Word leading_zeros(Type type, Word word) {
  return word & type.mask ? __builtin_clzll(word & type.mask) - (64 - type.bits) : type.bits;
}

Word reversed(Word word) {
  Word result = 0;
  for (int bit = 0; bit < 32; bit++) result |= (word >> bit & 1) << (31 - bit);
  return result;
}

Word insert_field(Word field, Word into, Word place, Word length) {
  Word mask = shift_left(low_bits(length & 0xFF), place & 0xFF);
  return (into & ~mask) | (shift_left(field, place & 0xFF) & mask);
}

Word permute_bytes(Word low, Word high, Word selectors) {
  Word bytes = high << 32 | (low & 0xFFFFFFFF);
  Word result = 0;
  for (int i = 0; i < 4; i++, selectors >>= 4) {
    Word byte = bytes >> 8 * (selectors & 7) & 0xFF;
    result |= (selectors & 8 ? (byte >> 7) * 0xFF : byte) << 8 * i;
  }
  return result;
}

// With braces, `mov` joins two halves or splits a word into them.
void move(Warp &warp, Op op, uint32_t lanes) {
  int half = op.type.bits / 2;
  const Row whole = warp.in(op.operands.back());
  for_lanes(lanes, [&](int lane) {
    Word &first = warp.out(op.operands[0])[lane];
    if (op.operands.size() == 2) {
      first = whole[lane] + op.offset;
    } else if (op.packs) {
      first = whole[lane] << half | (warp.in(op.operands[1])[lane] & low_bits(half));
    } else {
      first = whole[lane];
      warp.out(op.operands[1])[lane] = whole[lane] >> half;
    }
  });
}

// By the name without its type.
const std::map<std::string, Action> &integer_actions() {
  static const auto *actions = new std::map<std::string, Action>{
      {"add", FORMULA(a + b)},
      {"sub", FORMULA(a - b)},
      {"neg", FORMULA(0 - a)},
      {"abs", FORMULA(value(op.type, a) < 0 ? 0 - a : a)},
      {"mul.lo", FORMULA(a * b)},
      {"mad.lo", FORMULA(a * b + c)},
      {"mul.wide", FORMULA(op.type.extend(a) * op.type.extend(b))},
      {"mad.wide", FORMULA(op.type.extend(a) * op.type.extend(b) + c)},
      {"mul.hi", FORMULA(__uint128_t(value(op.type, a)) * value(op.type, b) >> op.type.bits)},
      {"div", FORMULA(b & op.type.mask ? value(op.type, a) / value(op.type, b) : -1)},
      {"rem", FORMULA(b & op.type.mask ? value(op.type, a) % value(op.type, b) : -1)},
      {"min", FORMULA(ordinal(op.type, a) < ordinal(op.type, b) ? a : b)},
      {"max", FORMULA(ordinal(op.type, a) > ordinal(op.type, b) ? a : b)},
      {"and", FORMULA(a & b)},
      {"or", FORMULA(a | b)},
      {"xor", FORMULA(a ^ b)},
      {"not", FORMULA(~a)},
      {"shl", FORMULA(shift_left(a, b))},
      {"shr", FORMULA(shift_right(op.type, a, b))},
      {"shf.l.wrap", FORMULA((b << 32 | (a & 0xFFFFFFFF)) << c % 32 >> 32)},
      {"shf.r.wrap", FORMULA((b << 32 | (a & 0xFFFFFFFF)) >> c % 32)},
      {"popc", FORMULA(__builtin_popcountll(a & op.type.mask))},
      {"clz", FORMULA(leading_zeros(op.type, a))},
      {"bfi", FORMULA(insert_field(a, b, c, d))},
      {"bmsk.clamp", FORMULA(shift_left(low_bits(b & 0xFFFFFFFF), a))},
      {"prmt", FORMULA(permute_bytes(a, b, c))},
      // These are known for one type alone.
      {"brev.b32", FORMULA(reversed(a))},
      {"bfind.shiftamt.u32", FORMULA(a & op.type.mask ? leading_zeros(op.type, a) : ~0ULL)},
      {"bfe.u32", FORMULA(shift_right(op.type, a, b & 0xFF) & low_bits(c & 0xFF))},
  };
  return *actions;
}

const std::map<std::string, Action> &real_actions() {
  static const auto *actions = new std::map<std::string, Action>{
      {"add.rn", FORMULA(bits(op.type, real(op.type, a) + real(op.type, b)))},
      {"sub.rn", FORMULA(bits(op.type, real(op.type, a) - real(op.type, b)))},
      {"mul.rn", FORMULA(bits(op.type, real(op.type, a) * real(op.type, b)))},
      {"div.rn", FORMULA(bits(op.type, real(op.type, a) / real(op.type, b)))},
      {"rcp.rn", FORMULA(bits(op.type, 1 / real(op.type, a)))},
      {"sqrt.rn", FORMULA(bits(op.type, std::sqrt(real(op.type, a))))},
      {"neg", FORMULA(bits(op.type, -real(op.type, a)))},
      {"abs", FORMULA(bits(op.type, std::fabs(real(op.type, a))))},
      {"min", FORMULA(bits(op.type, std::fmin(real(op.type, a), real(op.type, b))))},
      {"max", FORMULA(bits(op.type, std::fmax(real(op.type, a), real(op.type, b))))},
  };
  return *actions;
}

}  // namespace

Action decode_arithmetic(Instruction &op) {
  if (op.words[0] == "mov") return move;
  if (op.words[0] == "selp") return FORMULA(c & 1 ? a : b);
  if (op.words[0] == "setp") return decode_comparison(op);
  if (op.words[0] == "cvt") return decode_conversion(op);
  const auto &actions = op.type.kind == 'f' ? real_actions() : integer_actions();
  auto found = actions.find(op.name);
  if (found == actions.end()) found = actions.find(op.name.substr(0, op.name.rfind('.')));
  return found == actions.end() ? nullptr : found->second;
}

}  // namespace gpusim
