#include "base/span.h"

#include <stdio.h>

#include "base/arithmetic.h"

static bool same_letters(const char *a, const char *b, size_t size) {
  for (size_t i = 0; i < size; i++) {
    if (gmr_lower(a[i]) != gmr_lower(b[i])) return false;
  }
  return true;
}

bool gmr_span_starts(gmr_span span, const char *prefix) {
  return gmr_span_size(span) >= strlen(prefix) && same_letters(span.begin, prefix, strlen(prefix));
}

bool gmr_span_ends(gmr_span span, const char *suffix) {
  size_t size = strlen(suffix);
  return gmr_span_size(span) >= size && same_letters(span.end - size, suffix, size);
}

bool gmr_span_is(gmr_span span, const char *word) {
  return gmr_span_size(span) == strlen(word) && gmr_span_starts(span, word);
}

bool gmr_span_among(gmr_span span, const char *spaced_words) {
  size_t size = gmr_span_size(span);
  for (gmr_span rest = gmr_span_of(spaced_words); !gmr_span_empty(rest);) {
    gmr_span word = gmr_take_word(&rest);
    if (gmr_span_size(word) == size && same_letters(word.begin, span.begin, size)) return true;
  }
  return false;
}

static bool is_no_break_space(const char *pair) {
  return pair[0] == '\xC2' && pair[1] == '\xA0';
}

gmr_span gmr_trim(gmr_span span) {
  for (size_t before = 0; before != gmr_span_size(span);) {
    before = gmr_span_size(span);
    while (span.begin < span.end && gmr_is_blank(*span.begin)) span.begin++;
    while (span.begin < span.end && gmr_is_blank(span.end[-1])) span.end--;
    if (gmr_span_size(span) >= 2 && is_no_break_space(span.begin)) span.begin += 2;
    if (gmr_span_size(span) >= 2 && is_no_break_space(span.end - 2)) span.end -= 2;
  }
  return span;
}

bool gmr_take_line(gmr_span *rest, gmr_span *line) {
  if (gmr_span_empty(*rest)) return false;
  const char *at = rest->begin;
  while (at < rest->end && !gmr_is_line_end(*at)) at++;
  *line = (gmr_span){rest->begin, at};
  if (at < rest->end && *at == '\r') at++;
  if (at < rest->end && *at == '\n') at++;
  rest->begin = at;
  return true;
}

gmr_span gmr_take_word(gmr_span *rest) {
  const char *at = rest->begin;
  while (at < rest->end && gmr_is_blank(*at)) at++;
  gmr_span word = {at, at};
  while (word.end < rest->end && !gmr_is_blank(*word.end)) word.end++;
  rest->begin = word.end;
  return word;
}

// The first line start at or after `position`.
static const char *line_start(gmr_span text, const char *position) {
  if (position == text.begin) return position;
  gmr_span rest = {position - 1, text.end};
  gmr_span line;
  gmr_take_line(&rest, &line);
  return rest.begin;
}

gmr_span gmr_share_lines(gmr_span text, size_t index, size_t shares) {
  size_t size = gmr_span_size(text);
  return (gmr_span){line_start(text, text.begin + gmr_share(size, index, shares)),
                    line_start(text, text.begin + gmr_share(size, index + 1, shares))};
}

// UTF-8 as an automaton. A state is a shift: a byte's word holds, at each state's place, the state
// that follows, or 0 for a fault. The last four rule out overlong forms, surrogates and what is
// past U+10FFFF.
enum {
  WHOLE = 6,
  ONE_MORE = 12,
  TWO_MORE = 18,
  THREE_MORE = 24,
  AFTER_E0 = 30,
  AFTER_ED = 36,
  AFTER_F0 = 42,
  AFTER_F4 = 48,
  STATE_MASK = 63,
};

#define GOES(from, to) ((uint64_t)(to) << (from))
#define CONTINUES (GOES(ONE_MORE, WHOLE) | GOES(TWO_MORE, ONE_MORE) | GOES(THREE_MORE, TWO_MORE))

__extension__ static const uint64_t UTF8_STEPS[256] = {
    [0x00 ... 0x7F] = GOES(WHOLE, WHOLE),
    [0x80 ... 0x8F] = CONTINUES | GOES(AFTER_ED, ONE_MORE) | GOES(AFTER_F4, TWO_MORE),
    [0x90 ... 0x9F] = CONTINUES | GOES(AFTER_ED, ONE_MORE) | GOES(AFTER_F0, TWO_MORE),
    [0xA0 ... 0xBF] = CONTINUES | GOES(AFTER_E0, ONE_MORE) | GOES(AFTER_F0, TWO_MORE),
    [0xC2 ... 0xDF] = GOES(WHOLE, ONE_MORE),
    [0xE0] = GOES(WHOLE, AFTER_E0),
    [0xE1 ... 0xEC] = GOES(WHOLE, TWO_MORE),
    [0xED] = GOES(WHOLE, AFTER_ED),
    [0xEE ... 0xEF] = GOES(WHOLE, TWO_MORE),
    [0xF0] = GOES(WHOLE, AFTER_F0),
    [0xF1 ... 0xF3] = GOES(WHOLE, THREE_MORE),
    [0xF4] = GOES(WHOLE, AFTER_F4),
};

bool gmr_is_utf8(gmr_span span) {
  uint64_t state = WHOLE;
#pragma GCC unroll 4
  for (const char *at = span.begin; at < span.end; at++) {
    state = UTF8_STEPS[(unsigned char)*at] >> (state & STATE_MASK);
  }
  return (state & STATE_MASK) == WHOLE;
}

// The length of the well-formed UTF-8 character at the start of the span, or 0.
static size_t utf8_length(gmr_span span) {
  for (size_t length = 1; length <= gmr_min(4, gmr_span_size(span)); length++) {
    if (gmr_is_utf8((gmr_span){span.begin, span.begin + length})) return length;
  }
  return 0;
}

static bool is_control(uint32_t code) {
  return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0x061C || code == 0x200E ||
         code == 0x200F || (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x206F);
}

size_t gmr_control_length(gmr_span span, uint32_t *code) {
  const unsigned char *bytes = (const unsigned char *)span.begin;
  if (gmr_span_empty(span) || (bytes[0] >= ' ' && bytes[0] < 0x7F)) return 0;
  size_t length = utf8_length(span);
  *code = length > 1 ? bytes[0] & 0x7F >> length : bytes[0];
  for (size_t i = 1; i < length; i++) *code = *code << 6 | (bytes[i] & 0x3F);
  return is_control(*code) ? length : 0;
}

gmr_span gmr_escape(gmr_span span, const char *kept, char *to, size_t size) {
  size_t used = 0;
  while (!gmr_span_empty(span)) {
    char shown[16];
    uint32_t code = 0;
    size_t length = utf8_length(span);
    if (length && (gmr_is_one_of(*span.begin, kept) || !gmr_control_length(span, &code))) {
      memcpy(shown, span.begin, length);
      shown[length] = '\0';
    } else if (code > 0xFF) {
      snprintf(shown, sizeof shown, "\\u%04x", code);
    } else {
      snprintf(shown, sizeof shown, code == '\t' ? "\\t" : "\\x%02x", (unsigned char)*span.begin);
      length = 1;
    }
    if (used + strlen(shown) >= size) break;
    memcpy(to + used, shown, strlen(shown));
    used += strlen(shown);
    span.begin += length;
  }
  to[used] = '\0';
  return span;
}

gmr_excerpt gmr_excerpt_of(gmr_span span) {
  enum { SHOWN = 120 };
  gmr_excerpt excerpt = {{0}};
  if (!gmr_span_empty(gmr_escape(span, "", excerpt.text, SHOWN + 1))) {
    memcpy(excerpt.text + strlen(excerpt.text), "...", 4);
  }
  return excerpt;
}
