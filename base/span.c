#include "base/span.h"

#include <stdio.h>

#include "base/memory.h"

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

// The length of the well-formed UTF-8 character at the start of the span, or 0.
static size_t utf8_length(gmr_span span) {
  const unsigned char *bytes = (const unsigned char *)span.begin;
  if (bytes[0] < 0x80) return 1;
  if (bytes[0] < 0xC2 || bytes[0] > 0xF4) return 0;
  size_t length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  if (length > gmr_span_size(span)) return 0;
  uint32_t code = bytes[0] & (0x7FU >> length);
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

bool gmr_is_utf8(gmr_span span) {
  while (span.begin < span.end) {
    size_t length = utf8_length(span);
    if (!length) return false;
    span.begin += length;
  }
  return true;
}

gmr_excerpt gmr_excerpt_of(gmr_span span) {
  enum { SHOWN = 120 };
  gmr_excerpt excerpt = {{0}};
  char *at = excerpt.text;
  while (span.begin < span.end && at < excerpt.text + SHOWN) {
    const unsigned char *bytes = (const unsigned char *)span.begin;
    size_t length = utf8_length(span);
    bool control =
        bytes[0] < ' ' || bytes[0] == 0x7F || (length == 2 && bytes[0] == 0xC2 && bytes[1] < 0xA0);
    if (length && !control) {
      memcpy(at, bytes, length);
      at += length;
      span.begin += length;
    } else {
      at += snprintf(at, 5, bytes[0] == '\t' ? "\\t" : "\\x%02x", bytes[0]);
      span.begin++;
    }
  }
  if (span.begin < span.end) memcpy(at, "...", 4);
  return excerpt;
}
