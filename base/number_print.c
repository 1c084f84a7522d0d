// Doubles are printed by Giulietti's Schubfach method. The libraries that offer it are C++, and
// trying printf() precisions until one reads back is twenty times slower.
#include <math.h>
#include <pthread.h>

#include "base/arithmetic.h"
#include "base/number.h"
#include "graphmr/graphmr.h"

__extension__ typedef unsigned __int128 wide;

enum { LEAST_POWER = -292, GREATEST_POWER = 324, LIMBS = 20 };

// The leading 128 bits of each power of ten, rounded up.
static wide powers[GREATEST_POWER - LEAST_POWER + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;

static wide leading_bits(const uint64_t limbs[LIMBS]) {
  int top = LIMBS - 1;
  while (!limbs[top]) top--;
  int spare = __builtin_clzll(limbs[top]);
  wide third = (wide)limbs[top - 2] << spare;
  wide bits = ((wide)limbs[top] << 64 | limbs[top - 1]) << spare | third >> 64;
  bool inexact = (uint64_t)third != 0;
  for (int i = 0; i < top - 2; i++) inexact |= limbs[i] != 0;
  return bits + inexact;
}

static void compute_powers(void) {
  uint64_t rising[LIMBS] = {[2] = 1};
  for (int power = 0; power <= GREATEST_POWER; power++) {
    powers[power - LEAST_POWER] = leading_bits(rising);
    wide carry = 0;
    for (int i = 0; i < LIMBS; i++) {
      carry = (wide)rising[i] * 5 + (carry >> 64);
      rising[i] = (uint64_t)carry;
    }
  }
  uint64_t falling[LIMBS] = {[LIMBS - 1] = 1};
  for (int power = -1; power >= LEAST_POWER; power--) {
    wide remainder = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
      remainder = remainder << 64 | falling[i];
      falling[i] = (uint64_t)(remainder / 5);
      remainder %= 5;
    }
    powers[power - LEAST_POWER] = leading_bits(falling);
  }
}

// The top word of the product, made odd if anything was cut off.
static uint64_t scale_to_odd(wide power, uint64_t value) {
  wide product = (power >> 64) * value + (((wide)(uint64_t)power * value) >> 64);
  return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

// The shortest digits for which digits * 10^exponent rounds to this positive, finite double.
static uint64_t shortest_digits(uint64_t bits, int *exponent) {
  pthread_once(&powers_once, compute_powers);
  uint64_t fraction = bits & ((1ULL << 52) - 1);
  int biased = (int)(bits >> 52);
  uint64_t significand = biased ? fraction | 1ULL << 52 : fraction;
  int binary = (biased ? biased : 1) - 1075;
  bool narrow_below = fraction == 0 && biased > 1;
  // floor(log10(2^binary)), or of three quarters of that; then floor(log2(10^-decimal)).
  int decimal = (binary * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
  int shift = binary + ((-decimal * 1741647) >> 19) + 1;
  wide power = powers[-decimal - LEAST_POWER];

  // The value and the ends of its rounding interval, in quarters of 10^decimal.
  uint64_t open = significand & 1;
  uint64_t low = scale_to_odd(power, (4 * significand - 2 + narrow_below) << shift) + open;
  uint64_t middle = scale_to_odd(power, 4 * significand << shift);
  uint64_t high = scale_to_odd(power, (4 * significand + 2) << shift) - open;

  uint64_t digits = middle / 4;
  uint64_t tens = digits / 10;
  if (digits >= 10 && (low <= 40 * tens) != (40 * tens + 40 <= high)) {
    *exponent = decimal + 1;
    return tens + (40 * tens + 40 <= high);
  }
  *exponent = decimal;
  bool up_fits = 4 * digits + 4 <= high;
  if ((low <= 4 * digits) != up_fits) return digits + up_fits;
  return digits + (middle > 4 * digits + 2 || (middle == 4 * digits + 2 && digits % 2));
}

// The eight digits of a value under 10^8, one to a byte, the first in the lowest.
GMR_SPECIALISED uint64_t spread_digits(uint32_t value) {
  uint64_t halves = value / 10000 | (uint64_t)(value % 10000) << 32;
  uint64_t hundreds = (halves * 10486) >> 20 & 0x0000007F0000007FU;
  uint64_t pairs = hundreds | (halves - 100 * hundreds) << 16;
  uint64_t tens = (pairs * 103) >> 10 & 0x000F000F000F000FU;
  return tens | (pairs - 10 * tens) << 8;
}

GMR_SPECIALISED char *put_digits(char *at, uint64_t value, bool padded) {
  uint64_t digits = spread_digits((uint32_t)value);
  int zeros = padded ? 0 : __builtin_ctzll(digits | 1ULL << 56) / 8;
  digits = (digits | 0x3030303030303030U) >> 8 * zeros;
  memcpy(at, &digits, sizeof digits);
  return at + 8 - zeros;
}

char *gmr_print_unsigned(char *at, uint64_t value) {
  const uint64_t group = 100000000;
  if (value < group) return put_digits(at, value, false);
  if (value >= group * group) at = put_digits(at, value / group / group, false);
  at = put_digits(at, value / group % group, value >= group * group);
  return put_digits(at, value % group, true);
}

char *gmr_print_signed(char *at, int64_t value) {
  if (value < 0) *at++ = '-';
  return gmr_print_unsigned(at, value < 0 ? 0 - (uint64_t)value : (uint64_t)value);
}

static char *put(char *at, const char *text, int size) {
  memcpy(at, text, (size_t)size);
  return at + size;
}

char *gmr_print_real(char *at, double value) {
  if (isnan(value)) return put(at, "nan", 3);
  if (signbit(value)) *at++ = '-';
  value = fabs(value);
  if (isinf(value)) return put(at, "inf", 3);
  if (value < 1e16 && value == (double)(int64_t)value) return gmr_print_signed(at, (int64_t)value);

  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  int exponent = 0;
  char digits[32];
  int count = (int)(gmr_print_unsigned(digits, shortest_digits(bits, &exponent)) - digits);
  int whole = count + exponent;  // digits before the point
  while (digits[count - 1] == '0') count--;
  if (whole > 0 && whole <= 16) {
    return put(put(put(at, digits, whole), ".", 1), digits + whole, count - whole);
  }
  if (whole <= 0 && whole > -4) return put(put(at, "0.000", 2 - whole), digits, count);
  *at++ = digits[0];
  if (count > 1) at = put(put(at, ".", 1), digits + 1, count - 1);
  *at++ = 'e';
  char power[32];
  return put(at, power, (int)(gmr_print_signed(power, whole - 1) - power));
}

const char *gmr_number_text(double value, gmr_scratch *scratch) {
  *gmr_print_real(scratch->text, value) = '\0';
  return scratch->text;
}
