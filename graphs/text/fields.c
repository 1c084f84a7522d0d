#include "graphs/text/fields.h"

#include "base/number.h"
#include "graphs/text/source.h"

bool gmr_parse_either(gmr_span text, double *value) {
  return gmr_parse_real(text, '.', value) || gmr_parse_real(text, ',', value);
}

char gmr_take_named_delimiter(gmr_span *text) {
  gmr_span rest = *text;
  gmr_span line;
  if (!gmr_span_starts(rest, "sep=") || !gmr_take_line(&rest, &line) || gmr_span_size(line) != 5) {
    return '\0';
  }
  *text = rest;
  return line.end[-1];
}

bool gmr_is_listed(gmr_span text, const char *words) {
  for (const char *end = NULL; words; words = *end ? end + 1 : NULL) {
    end = strchrnul(words, ',');
    if (gmr_same_text(text, (gmr_span){words, end})) return true;
  }
  return false;
}

gmr_splitter gmr_splitter_for(const char *delimiters) {
  gmr_splitter splitter = {.delimiter = *delimiters, .runs = gmr_is_one_of(' ', delimiters)};
  splitter.ends_field['\n'] = splitter.ends_field['\r'] = true;
  splitter.ends_field['\t'] = splitter.runs;
  for (; *delimiters; delimiters++) splitter.ends_field[(unsigned char)*delimiters] = true;
  return splitter;
}

GMR_SPECIALISED bool ends_field(const gmr_splitter *splitter, char c) {
  return splitter->ends_field[(unsigned char)c];
}

GMR_SPECIALISED const char *skip_padding(const gmr_splitter *splitter, const char *at,
                                         const char *end) {
  if (splitter->runs) {
    while (at < end && ends_field(splitter, *at) && !gmr_is_line_end(*at)) at++;
  } else {
    while (at < end && gmr_is_blank(*at) && !ends_field(splitter, *at)) at++;
  }
  return at;
}

// Reads the quoted field at `at`, and returns its end. NULL if the quotes are part of the text, as
// in: "Weird Al" Yankovic.
static const char *take_quoted(gmr_cursor *cursor, const char *at, gmr_field *field) {
  const gmr_splitter *splitter = cursor->splitter;
  const char *end = cursor->rest.end;
  gmr_field quoted = {.text = {at + 1, at + 1}};
  for (at++; at < end && (splitter->multiline || !gmr_is_line_end(*at)); at++) {
    if (*at != '"') continue;
    if (at + 1 < end && at[1] == '"') {
      quoted.escaped = true;
      at++;
      continue;
    }
    quoted.text.end = at;
    at = splitter->runs ? at + 1 : skip_padding(splitter, at + 1, end);
    if (at < end && !ends_field(splitter, *at)) return NULL;
    // Our CSV has an apostrophe before what a spreadsheet would run.
    if (*quoted.text.begin == '\'' && splitter->delimiter == ',' && gmr_is_formula(quoted.text)) {
      quoted.text.begin++;
    }
    *field = quoted;
    return at;
  }
  cursor->unclosed = true;
  return NULL;
}

bool gmr_is_wrapped(gmr_span text, const gmr_wrapping *wrapping) {
  size_t opening = gmr_span_size(wrapping->opening);
  size_t closing = gmr_span_size(wrapping->closing);
  return gmr_span_size(text) >= opening + closing &&
         gmr_same_text((gmr_span){text.begin, text.begin + opening}, wrapping->opening) &&
         gmr_same_text((gmr_span){text.end - closing, text.end}, wrapping->closing);
}

static void unwrap(gmr_cursor *cursor, gmr_span *text) {
  const gmr_wrapping *wrapping = &cursor->splitter->wrappings[cursor->taken];
  if (!gmr_is_wrapped(*text, wrapping)) {
    cursor->bare = true;
    return;
  }
  *text = gmr_trim((gmr_span){text->begin + gmr_span_size(wrapping->opening),
                              text->end - gmr_span_size(wrapping->closing)});
  if (!cursor->splitter->bracketed || gmr_span_size(*text) < 2) return;
  const char *quote = text->begin + (*text->begin == 'u');  // as Python 2 marks its strings
  if (gmr_is_one_of(*quote, "'\"") && quote + 1 < text->end && text->end[-1] == *quote) {
    *text = (gmr_span){quote + 1, text->end - 1};
  }
}

GMR_SPECIALISED void end_row(gmr_cursor *cursor, const char *at) {
  const char *end = cursor->rest.end;
  while (at < end && !gmr_is_line_end(*at)) at++;
  if (at < end && *at == '\r') at++;
  if (at < end && *at == '\n') at++;
  cursor->rest.begin = at;
  cursor->ended = true;
}

GMR_SPECIALISED bool take_field(gmr_cursor *cursor, gmr_field *field) {
  if (cursor->ended) return false;
  const gmr_splitter *splitter = cursor->splitter;
  const char *end = cursor->rest.end;
  const char *start = skip_padding(splitter, cursor->rest.begin, end);
  char first = (char)(start < end ? *start : '\n');
  if (splitter->runs &&
      (gmr_is_line_end(first) || (first == '#' && splitter->remarks && cursor->taken >= 2))) {
    end_row(cursor, start);
    return false;
  }
  const char *at = first == '"' ? take_quoted(cursor, start, field) : NULL;
  if (!at) {
    at = start;
    if (first == '{' && splitter->braces && cursor->taken == 2) {
      while (at < end && !gmr_is_line_end(*at)) at++;
    }
    while (at < end && !ends_field(splitter, *at)) at++;
    *field = (gmr_field){.text = {start, at}};
    if (at > start && (first == '\xC2' || at[-1] == '\xA0' || gmr_is_blank(at[-1]))) {
      field->text = gmr_trim(field->text);
    }
    if (cursor->taken < splitter->wrapped) unwrap(cursor, &field->text);
  }
  cursor->taken++;
  if (at == end || gmr_is_line_end(*at)) {
    end_row(cursor, at);
  } else {
    cursor->rest.begin = at + 1;
  }
  return true;
}

bool gmr_take_field(gmr_cursor *cursor, gmr_field *field) {
  return take_field(cursor, field);
}

void gmr_take_row(const gmr_splitter *splitter, gmr_span *rest, gmr_row *row) {
  gmr_cursor cursor = {.splitter = splitter, .rest = *rest};
  size_t filled = 0;
  for (gmr_field field; take_field(&cursor, &field);) {
    if (cursor.taken <= GMR_MAX_COLUMNS) row->fields[cursor.taken - 1] = field;
    if (!gmr_span_empty(field.text)) filled = cursor.taken;
  }
  row->line = (gmr_span){rest->begin, cursor.rest.begin};
  while (!gmr_span_empty(row->line) && gmr_is_line_end(row->line.end[-1])) row->line.end--;
  row->count = cursor.taken;
  row->filled = filled;
  row->unclosed = cursor.unclosed;
  row->bare = cursor.bare;
  *rest = cursor.rest;
}

gmr_span gmr_field_text(gmr_field field, gmr_buffer *scratch, bool *recoded) {
  bool valid = gmr_is_utf8(field.text);
  if (valid && !field.escaped) return field.text;
  *recoded |= !valid;
  scratch->size = 0;
  for (const char *at = field.text.begin; at < field.text.end; at++) {
    if (valid) {
      gmr_put_char(scratch, *at);
    } else {
      gmr_put_windows_1252(scratch, (gmr_span){at, at + 1});
    }
    at += field.escaped && *at == '"';
  }
  return gmr_buffer_span(scratch);
}
