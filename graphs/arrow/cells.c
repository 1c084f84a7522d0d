#include "graphs/arrow/cells.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/memory.h"
#include "base/number.h"

// ---- Types ----

// A format that ends with a colon goes on with a time zone.
static const struct {
  const char *format;
  gmr_arrow_type type;
} TYPES[] = {
    {"n", {GMR_ARROW_NULLS}},
    {"b", {GMR_ARROW_FLAGS, 1}},
    {"c", {GMR_ARROW_SIGNED, 1}},
    {"s", {GMR_ARROW_SIGNED, 2}},
    {"i", {GMR_ARROW_SIGNED, 4}},
    {"l", {GMR_ARROW_SIGNED, 8}},
    {"C", {GMR_ARROW_UNSIGNED, 1}},
    {"S", {GMR_ARROW_UNSIGNED, 2}},
    {"I", {GMR_ARROW_UNSIGNED, 4}},
    {"L", {GMR_ARROW_UNSIGNED, 8}},
    {"e", {GMR_ARROW_FLOATS, 2}},
    {"f", {GMR_ARROW_FLOATS, 4}},
    {"g", {GMR_ARROW_FLOATS, 8}},
    {"_pli128", {GMR_ARROW_DECIMALS, 16}},  // Polars's own
    {"u", {GMR_ARROW_TEXT, 4, 0, GMR_ARROW_OFFSETS}},
    {"U", {GMR_ARROW_TEXT, 8, 0, GMR_ARROW_OFFSETS}},
    {"vu", {GMR_ARROW_TEXT, 16, 0, GMR_ARROW_VIEWS}},
    {"z", {GMR_ARROW_BYTES, 4, 0, GMR_ARROW_OFFSETS}},
    {"Z", {GMR_ARROW_BYTES, 8, 0, GMR_ARROW_OFFSETS}},
    {"vz", {GMR_ARROW_BYTES, 16, 0, GMR_ARROW_VIEWS}},
    {"tdD", {GMR_ARROW_DAYS, 4}},
    {"tdm", {GMR_ARROW_INSTANTS, 8, 3}},
    {"tss:", {GMR_ARROW_INSTANTS, 8, 0}},
    {"tsm:", {GMR_ARROW_INSTANTS, 8, 3}},
    {"tsu:", {GMR_ARROW_INSTANTS, 8, 6}},
    {"tsn:", {GMR_ARROW_INSTANTS, 8, 9}},
    {"tts", {GMR_ARROW_CLOCK, 4, 0}},
    {"ttm", {GMR_ARROW_CLOCK, 4, 3}},
    {"ttu", {GMR_ARROW_CLOCK, 8, 6}},
    {"ttn", {GMR_ARROW_CLOCK, 8, 9}},
    {"tDs", {GMR_ARROW_DURATIONS, 8, 0}},
    {"tDm", {GMR_ARROW_DURATIONS, 8, 3}},
    {"tDu", {GMR_ARROW_DURATIONS, 8, 6}},
    {"tDn", {GMR_ARROW_DURATIONS, 8, 9}},
    {"tiM", {GMR_ARROW_INTERVALS, 4}},
    {"tiD", {GMR_ARROW_INTERVALS, 8}},
    {"tin", {GMR_ARROW_INTERVALS, 16}},
};

// Reads up to three numbers between commas, and returns how many; 0 if there is anything else.
static int take_numbers(const char *text, uint64_t numbers[3]) {
  for (int count = 0; count < 3; count++) {
    const char *end = strchrnul(text, ',');
    if (!gmr_parse_unsigned((gmr_span){text, end}, &numbers[count])) break;
    if (!*end) return count + 1;
    text = end + 1;
  }
  return 0;
}

gmr_arrow_type gmr_arrow_type_of(const char *format) {
  enum { MOST_DIGITS = 76 };
  for (size_t i = 0; i < GMR_LENGTH(TYPES); i++) {
    size_t size = strlen(TYPES[i].format);
    bool zoned = TYPES[i].format[size - 1] == ':';
    if (strncmp(format, TYPES[i].format, size + !zoned) == 0) return TYPES[i].type;
  }
  uint64_t numbers[3] = {0, 0, 128};  // of a decimal: its digits, those after the point, its bits
  int count = *format && format[1] == ':' ? take_numbers(format + 2, numbers) : 0;
  if (*format == 'w' && count == 1 && numbers[0] && numbers[0] <= INT32_MAX) {
    return (gmr_arrow_type){GMR_ARROW_BYTES, (uint32_t)numbers[0]};
  }
  uint64_t bits = numbers[2];
  if (*format == 'd' && count > 1 && numbers[1] <= MOST_DIGITS &&
      (bits == 32 || bits == 64 || bits == 128 || bits == 256)) {
    return (gmr_arrow_type){GMR_ARROW_DECIMALS, (uint32_t)bits / 8, (uint32_t)numbers[1]};
  }
  return (gmr_arrow_type){GMR_ARROW_OTHER};
}

gmr_arrow_field gmr_arrow_field_of(const struct ArrowSchema *schema) {
  const struct ArrowSchema *values = schema->dictionary ? schema->dictionary : schema;
  gmr_arrow_field field = {schema->name ? schema->name : "", values->format ? values->format : ""};
  if (schema->dictionary) {
    field.index = gmr_arrow_type_of(schema->format ? schema->format : "");
    bool whole = field.index.kind == GMR_ARROW_SIGNED || field.index.kind == GMR_ARROW_UNSIGNED;
    if (!whole || values->dictionary) return field;
  }
  field.type = gmr_arrow_type_of(field.format);
  return field;
}

static bool is_sound(const struct ArrowArray *array, const gmr_arrow_type *type) {
  if (!array || array->length < 0 || array->offset < 0 || !array->buffers) return false;
  bool counted = type->layout == GMR_ARROW_VIEWS
                     ? array->n_buffers >= 3
                     : array->n_buffers == (type->layout == GMR_ARROW_FIXED ? 2 : 3);
  return counted && (!array->length || array->buffers[1]) &&
         (array->n_buffers <= 3 || array->buffers[array->n_buffers - 1]);
}

bool gmr_arrow_chunk_is_sound(const gmr_arrow_chunk *chunk) {
  const gmr_arrow_field *field = &chunk->field;
  const struct ArrowArray *array = chunk->array;
  if (field->type.kind <= GMR_ARROW_NULLS) return true;
  return (field->index.width
              ? is_sound(array, &field->index) && is_sound(array->dictionary, &field->type)
              : is_sound(array, &field->type)) &&
         array->length - chunk->batch->offset >= chunk->batch->length;
}

// ---- Values ----

const char *gmr_arrow_plain_values(const gmr_arrow_chunk *chunk) {
  const gmr_arrow_type *type = &chunk->field.type;
  bool plain = type->kind >= GMR_ARROW_SIGNED && type->kind <= GMR_ARROW_FLOATS &&
               !chunk->field.index.width && !chunk->batch->null_count && !chunk->array->null_count;
  return plain ? gmr_arrow_slot(chunk->array, type, chunk->batch->offset + chunk->array->offset)
               : NULL;
}

static double half_float(uint16_t bits) {
  int exponent = bits >> 10 & 31;
  int fraction = bits & 1023;
  double size = exponent == 31 ? (fraction ? NAN : INFINITY)
                : exponent     ? ldexp(1024 + fraction, exponent - 25)
                               : ldexp(fraction, -24);
  return bits >> 15 ? -size : size;
}

static double float_of(gmr_span bytes) {
  union {
    uint16_t half;
    float single;
    double whole;
  } value;
  if (gmr_span_size(bytes) == sizeof(double)) {
    memcpy(&value, bytes.begin, sizeof(double));
    return value.whole;
  }
  memcpy(&value, bytes.begin, gmr_span_size(bytes));
  return gmr_span_size(bytes) == sizeof(float) ? value.single : half_float(value.half);
}

// By its size, it is months; days and milliseconds; or months, days and nanoseconds.
static double interval_of(gmr_span bytes) {
  struct {
    int32_t counts[2];
    int64_t nanoseconds;
  } value = {0};
  memcpy(&value, bytes.begin, gmr_span_size(bytes));
  if (gmr_span_size(bytes) == sizeof value.counts) {
    return value.counts[0] * 86400e3 + value.counts[1];
  }
  return value.counts[0] ? NAN : value.counts[1] * 86400e9 + (double)value.nanoseconds;
}

// Prints an integer of any width, over 10^scale, with no zeros at the end of its fraction.
static char *print_decimal(char *at, gmr_span bytes, uint32_t scale) {
  enum { LIMBS = 8 };
  uint32_t limbs[LIMBS];
  bool negative = bytes.end[-1] & 0x80;
  memset(limbs, negative ? 0xFF : 0, sizeof limbs);
  memcpy(limbs, bytes.begin, gmr_span_size(bytes));
  for (uint32_t i = 0, carry = 1; negative && i < LIMBS; i++) {
    limbs[i] = ~limbs[i] + carry;
    carry &= !limbs[i];
  }
  char digits[80];  // from the last
  uint32_t count = 0;
  for (int used = LIMBS; used || count <= scale;) {
    uint64_t rest = 0;
    for (int i = used - 1; i >= 0; i--) {
      rest = rest << 32 | limbs[i];
      limbs[i] = (uint32_t)(rest / 10);
      rest %= 10;
    }
    digits[count++] = (char)('0' + rest);
    while (used && !limbs[used - 1]) used--;
  }
  uint32_t zeros = 0;
  while (zeros < scale && digits[zeros] == '0') zeros++;
  if (negative) *at++ = '-';
  for (; count > zeros; *at++ = digits[--count]) {
    if (count == scale) *at++ = '.';
  }
  return at;
}

static char *print_time(char *at, const gmr_arrow_type *type, int64_t count) {
  enum { DAY = 86400, ROOM = 48 };
  int64_t units = 1;
  for (uint32_t digit = 0; digit < type->scale; digit++) units *= 10;
  int64_t fraction = (count % units + units) % units;
  time_t seconds = type->kind == GMR_ARROW_DAYS ? count * DAY : count / units - (count % units < 0);
  struct tm when;
  if (!gmtime_r(&seconds, &when)) return gmr_print_signed(at, count);
  if (type->kind != GMR_ARROW_CLOCK) {
    at +=
        snprintf(at, ROOM, "%04ld-%02d-%02d", when.tm_year + 1900L, when.tm_mon + 1, when.tm_mday);
    if (seconds % DAY == 0 && !fraction) return at;
    *at++ = 'T';
  }
  at += snprintf(at, ROOM, "%02d:%02d:%02d", when.tm_hour, when.tm_min, when.tm_sec);
  if (!fraction) return at;
  at += snprintf(at, ROOM, ".%0*" PRId64, (int)type->scale, fraction);
  while (at[-1] == '0') at--;
  return at;
}

static char *print_bytes(char *at, gmr_span bytes) {
  for (size_t i = 0; i < gmr_min(gmr_span_size(bytes), GMR_MOST_ID_BYTES); i++) {
    *at++ = "0123456789abcdef"[(uint8_t)bytes.begin[i] >> 4];
    *at++ = "0123456789abcdef"[bytes.begin[i] & 15];
  }
  return at;
}

static char *print_value(char *at, const gmr_arrow_type *type, gmr_span bytes) {
  switch (type->kind) {
    case GMR_ARROW_FLOATS: {
      double value = float_of(bytes);
      bool whole = fabs(value) < 0x1p63 && value == floor(value);
      return whole ? gmr_print_signed(at, (int64_t)value) : gmr_print_real(at, value);
    }
    case GMR_ARROW_DECIMALS:
      return print_decimal(at, bytes, type->scale);
    case GMR_ARROW_DURATIONS:
      return stpcpy(print_decimal(at, bytes, type->scale), "s");
    case GMR_ARROW_INTERVALS:
      return isnan(interval_of(bytes)) ? stpcpy(at, "months")
                                       : gmr_print_real(at, interval_of(bytes));
    case GMR_ARROW_BYTES:
      return print_bytes(at, bytes);
    case GMR_ARROW_UNSIGNED:
      return gmr_print_unsigned(at, gmr_arrow_integer(type, bytes.begin));
    case GMR_ARROW_FLAGS:
    case GMR_ARROW_SIGNED:
      return gmr_print_signed(at, (int64_t)gmr_arrow_integer(type, bytes.begin));
    default:
      return print_time(at, type, (int64_t)gmr_arrow_integer(type, bytes.begin));
  }
}

gmr_span gmr_arrow_text(const gmr_arrow_type *type, gmr_span bytes, gmr_arrow_scratch *scratch) {
  if (type->kind == GMR_ARROW_TEXT) return bytes;
  return (gmr_span){scratch->text, print_value(scratch->text, type, bytes)};
}

double gmr_arrow_real(const gmr_arrow_type *type, gmr_span bytes) {
  gmr_arrow_scratch scratch;
  double value = 0;
  switch (type->kind) {
    case GMR_ARROW_FLOATS:
      return float_of(bytes);
    case GMR_ARROW_UNSIGNED:
      return (double)gmr_arrow_integer(type, bytes.begin);
    case GMR_ARROW_DECIMALS:
    case GMR_ARROW_TEXT:
      bytes = gmr_trim(gmr_arrow_text(type, bytes, &scratch));
      return gmr_parse_real(bytes, '.', &value) ? value : NAN;
    case GMR_ARROW_INTERVALS:
      return interval_of(bytes);
    case GMR_ARROW_BYTES:
      return NAN;
    default:
      return (double)(int64_t)gmr_arrow_integer(type, bytes.begin);
  }
}
