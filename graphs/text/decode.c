// Brings other encodings to UTF-8, with iconv.
#include <errno.h>
#include <iconv.h>
#include <stdio.h>

#include "graphs/text/spool.h"

// The encoding that a byte-order mark shows, or the zero bytes of ASCII in UTF-16.
static const char *marked_encoding(gmr_span text) {
  if (gmr_has_magic(text, 0, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
  if (gmr_has_magic(text, 0, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
  if (gmr_has_magic(text, 0, "\xFF\xFE", 2)) return "UTF-16LE";
  if (gmr_has_magic(text, 0, "\xFE\xFF", 2)) return "UTF-16BE";
  const char *at = text.begin;
  if (gmr_span_size(text) < 6) return NULL;
  if (at[0] && at[2] && at[4] && !at[1] && !at[3] && !at[5]) return "UTF-16LE";
  return !at[0] && !at[2] && !at[4] && at[1] && at[3] && at[5] ? "UTF-16BE" : NULL;
}

// The encoding that an XML declaration names, unless it is one that the text is already in, or one
// in which the declaration could not have been read.
static bool find_declared_encoding(gmr_span text, gmr_excerpt *name) {
  text = gmr_skip_space(gmr_head_of(text));
  const char *end =
      gmr_span_starts(text, "<?xml") ? memchr(text.begin, '>', gmr_span_size(text)) : NULL;
  const char *key = end ? memmem(text.begin, (size_t)(end - text.begin), "encoding", 8) : NULL;
  if (!key) return false;
  gmr_span value = {key + 8, key + 8};
  while (gmr_is_one_of(*value.begin, " =\"'")) value.end = ++value.begin;
  while (!gmr_is_one_of(*value.end, "\"'>")) value.end++;
  if (gmr_span_empty(value) || gmr_span_size(value) >= sizeof name->text ||
      gmr_span_starts(value, "utf") || gmr_span_has(value, '/') ||
      gmr_span_among(value, "us-ascii ascii unicode")) {
    return false;
  }
  *(char *)mempcpy(name->text, value.begin, gmr_span_size(value)) = '\0';
  return true;
}

static bool convert(const gmr_source *source, iconv_t converter, gmr_spool *spool) {
  char *in = (char *)source->text.begin;
  size_t left = gmr_span_size(source->text);
  uint64_t line = 1;
  for (char *room = NULL; (room = gmr_spool_room(spool));) {
    char *out = room;
    size_t spare = GMR_SPOOL_STEP;
    if (iconv(converter, &in, &left, &out, &spare) != (size_t)-1) errno = 0;
    spool->held.size += (size_t)(out - room);
    for (; room < out; room++) line += *room == '\n';
    if (errno == 0) return true;
    if (errno == E2BIG) continue;
    return gmr_fail(GMR_ERROR_INPUT, "%s: line %llu: the text is %s %s", gmr_source_name(source),
                    (unsigned long long)line,
                    errno == EINVAL ? "truncated within a character of" : "not valid",
                    source->encoding.text);
  }
  return false;
}

static bool open_converter(const char *encoding, iconv_t *converter) {
  *converter = iconv_open("UTF-8", encoding);
  return (intptr_t)*converter != -1;
}

static bool read_encoded(const gmr_source *source, bool declared, gmr_spool *spool) {
  iconv_t converter = NULL;
  if (!open_converter(source->encoding.text, &converter)) {
    gmr_excerpt name = gmr_excerpt_of(gmr_span_of(source->encoding.text));
    return declared
               ? gmr_fail(GMR_ERROR_INPUT, "%s declares the unknown encoding '%s'; give --encoding",
                          gmr_source_name(source), name.text)
               : gmr_fail(GMR_ERROR_ARGUMENT,
                          "the encoding '%s' is unknown; `iconv -l` lists the names", name.text);
  }
  bool ok = convert(source, converter, spool);
  iconv_close(converter);
  return ok;
}

bool gmr_source_is_encoded(const gmr_source *source, const char *encoding) {
  return encoding || marked_encoding(source->text) ||
         find_declared_encoding(source->text, &(gmr_excerpt){{0}});
}

bool gmr_source_decode(gmr_source *source, const char *encoding, const gmr_runtime *runtime) {
  if (marked_encoding(source->text)) encoding = marked_encoding(source->text);
  if (encoding) snprintf(source->encoding.text, sizeof source->encoding.text, "%s", encoding);
  if (encoding || find_declared_encoding(source->text, &source->encoding)) {
    gmr_spool spool = gmr_spool_start(source, runtime);
    if (!gmr_spool_finish(&spool, read_encoded(source, !encoding, &spool))) return false;
  }
  while (gmr_has_magic(source->text, 0, "\xEF\xBB\xBF", 3)) source->text.begin += 3;
  if (gmr_span_ends(source->text, "\n\x1A")) source->text.end--;  // the end-of-file mark of DOS
  return true;
}

void gmr_put_character(gmr_buffer *buffer, uint32_t code) {
  static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  gmr_put_char(buffer, (char)(leads[more] | code >> 6 * more));
  while (more--) gmr_put_char(buffer, (char)(0x80 | (code >> 6 * more & 0x3F)));
}

void gmr_put_windows_1252(gmr_buffer *buffer, gmr_span text) {
  // It is Latin-1 but for these 32. The five that it leaves undefined stay as they are.
  static const uint16_t upper_controls[32] = {
      0x20AC, 0x81,   0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0x8D,   0x017D, 0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x9D,   0x017E, 0x0178};
  for (const char *at = text.begin; at < text.end; at++) {
    unsigned code = (unsigned char)*at;
    if (code >= 0x80 && code < 0xA0) code = upper_controls[code - 0x80];
    gmr_put_character(buffer, code);
  }
}
