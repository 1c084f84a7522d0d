#include "graphs/lines/split.h"

#include "base/bytes.h"
#include "graphmr/items.h"
#include "graphs/interner/interner.h"

// What is counted in a part, and then where its room starts or what it has filled.
typedef struct {
  size_t bytes;
  size_t fields;
  size_t lines;
} amounts;

typedef struct {
  gmr_span text;
  amounts at;
  amounts end;
  bool is_utf8;
  bool recoded;
  uint64_t count;
  const char *fault;
  const char *fault_at;
} part;

typedef struct {
  const gmr_text_file *file;
  const char *start;  // of the piece
  char *bytes;
  uint64_t *fields;
  gmr_line_extent *lines;
  char separators[2];
  bool needs_care[256];  // at either end of a field, it may be more than its bytes
} splitter;

static bool fail(part *work, const char *at, const char *fault) {
  work->fault = fault;
  work->fault_at = at;
  return false;
}

// Finds the room that a part could need. A byte of Windows-1252 may become three.
static void measure(const splitter *with, part *work) {
  amounts most = {gmr_span_size(work->text) + 1, 1, 1};
  size_t high = 0;
  uint64_t after_return = 0;
  for (const char *at = work->text.begin; at < work->text.end; at += GMR_BYTE_BLOCK) {
    gmr_byte_block block = gmr_load_block(at, work->text.end, '.');
    uint64_t returns = gmr_bytes_equal(&block, '\r', '\r');
    uint64_t ends =
        returns | (gmr_bytes_equal(&block, '\n', '\n') & ~(returns << 1 | after_return));
    uint64_t unusual = gmr_bytes_not_positive(&block);
    after_return = returns >> 63;
    most.lines += gmr_count_bits(ends);
    most.fields +=
        gmr_count_bits(ends | gmr_bytes_equal(&block, with->separators[0], with->separators[1]));
    if (unusual) high += gmr_count_bits(unusual);
  }
  const char *zero = high ? memchr(work->text.begin, '\0', gmr_span_size(work->text)) : NULL;
  if (zero) fail(work, zero, "there is a zero byte in the text");
  work->is_utf8 = !high || gmr_is_utf8(work->text);
  most.bytes += work->is_utf8 ? 0 : 2 * high;
  work->end = most;
}

static void end_line(const splitter *with, amounts *at, const char *line, size_t first) {
  with->lines[at->lines] = (gmr_line_extent){(uint32_t)(line - with->start), (uint32_t)first,
                                             (uint32_t)(at->fields - first)};
  at->lines += at->fields > first;
}

// Splits any line, and puts its fields from `at.bytes` on.
static bool split_line(const splitter *with, part *work, gmr_span line, gmr_buffer *scratch) {
  if (gmr_is_skipped(with->file, line)) return true;
  amounts *at = &work->at;
  size_t first = at->fields;
  gmr_cursor cursor = {.splitter = &with->file->splitter, .rest = line};
  for (gmr_field field; gmr_take_line_field(&cursor, &field);) {
    gmr_span text = gmr_field_text(field, scratch, &work->recoded);
    size_t size = gmr_span_size(text);
    if (size > GMR_MAX_ID_SIZE) {
      return fail(work, line.begin, "a field is longer than the limit of 1 MiB");
    }
    with->fields[at->fields++] = gmr_pair((uint32_t)at->bytes, (uint32_t)size);
    *(char *)mempcpy(with->bytes + at->bytes, text.begin, size) = '\0';
    at->bytes += size + 1;
  }
  end_line(with, at, line.begin, first);
  return !scratch->failed &&
         (!cursor.unclosed || fail(work, line.begin, "a quote is not closed on its line"));
}

// Splits lines in a copy of the text, where each field only needs its terminator. Returns the start
// of the first line that needs more, or that has no end.
GMR_SPECIALISED const char *scan_lines(const splitter *shared, part *work, const char *line,
                                       size_t offset, bool runs) {
  const splitter with = {NULL, shared->start, shared->bytes, shared->fields, shared->lines};
  const char *const begin = work->text.begin;
  const char *const end = work->text.end;
  const char *field = line;
  amounts at = work->at;
  for (const char *from = line; from < end; from += GMR_BYTE_BLOCK) {
    gmr_byte_block block = gmr_load_block(from, end, '\0');
    uint64_t ends = gmr_bytes_equal(&block, '\n', '\r');
    uint64_t stops = ends | gmr_bytes_equal(&block, shared->separators[0], shared->separators[1]);
    if (end - from < GMR_BYTE_BLOCK) stops &= (1ULL << (end - from)) - 1;
    for (; stops; stops &= stops - 1) {
      const char *stop = from + __builtin_ctzll(stops);
      size_t size = (size_t)(stop - field);
      bool ends_line = ends & stops & -stops;
      if (shared->needs_care[(unsigned char)*field] || size > GMR_MAX_ID_SIZE ||
          (!runs && size && shared->needs_care[(unsigned char)stop[-1]])) {
        return line;
      }
      size_t start = offset + (size_t)(field - begin);
      with.bytes[start + size] = '\0';
      with.fields[at.fields] = gmr_pair((uint32_t)start, (uint32_t)size);
      at.fields += runs ? size > 0 : !ends_line || stop > line;
      field = stop + 1;
      if (!ends_line) continue;
      end_line(&with, &at, line, work->at.fields);
      work->at.fields = at.fields;
      work->at.lines = at.lines;
      line = field;
    }
  }
  return line;
}

static void split_part(const splitter *with, part *shared) {
  part work = *shared;
  const amounts start = work.at;
  gmr_buffer scratch = {0};
  gmr_span rest = work.text;
  gmr_span line;
  if (work.is_utf8) memcpy(with->bytes + start.bytes, rest.begin, gmr_span_size(rest));
  do {
    if (!work.is_utf8) continue;
    rest.begin = with->file->splitter.runs
                     ? scan_lines(with, &work, rest.begin, start.bytes, true)
                     : scan_lines(with, &work, rest.begin, start.bytes, false);
    work.at.bytes = start.bytes + (size_t)(rest.begin - work.text.begin);
  } while (gmr_take_line(&rest, &line) && split_line(with, &work, line, &scratch));
  if (scratch.failed) work.fault = "";
  free(scratch.data);
  work.count = work.at.lines - start.lines;
  memset(with->lines + work.at.lines, 0, (work.end.lines - work.at.lines) * sizeof *with->lines);
  *shared = work;
}

static splitter make_splitter(const gmr_text_file *file, gmr_span piece) {
  char delimiter = file->splitter.delimiter;
  bool runs = file->splitter.runs;
  splitter with = {file, piece.begin, .separators = {delimiter, (char)(runs ? '\t' : delimiter)}};
  // A line of blanks is empty even where they are delimiters, so such a start needs care too.
  for (const char *c = runs ? "\xC2" : "\" \t\xC2\xA0"; *c; c++) {
    with.needs_care[(unsigned char)*c] = true;
  }
  for (const char *c = file->comments; *c; c++) with.needs_care[(unsigned char)*c] = true;
  return with;
}

static bool resize(gmr_buffer *buffer, size_t size) {
  buffer->size = 0;
  if (!gmr_buffer_room(buffer, size + GMR_TEXT_PADDING)) return false;
  buffer->size = size;
  return true;
}

// The empty text and the file's name come first.
static bool share_out_room(gmr_split *split, splitter *with, part *parts, size_t count) {
  const char *name = gmr_source_name(with->file->source);
  amounts total = {strlen(name) + 2, GMR_LEADING_FIELDS, 0};
  for (part *each = parts; each < parts + count; each++) {
    each->at = total;
    each->end = total = (amounts){total.bytes + each->end.bytes, total.fields + each->end.fields,
                                  total.lines + each->end.lines};
  }
  if (total.bytes > INT32_MAX) {
    return gmr_fail_at(with->file->source, with->start, "a line is too long");
  }
  if (!resize(&split->bytes, total.bytes) ||
      !resize(&split->fields, total.fields * sizeof *with->fields) ||
      !resize(&split->lines, total.lines * sizeof *with->lines)) {
    return false;
  }
  with->bytes = split->bytes.data;
  with->fields = (uint64_t *)split->fields.data;
  with->lines = (gmr_line_extent *)split->lines.data;
  with->bytes[0] = '\0';
  memcpy(with->bytes + 1, name, strlen(name) + 1);
  with->fields[GMR_EMPTY_FIELD] = 0;
  with->fields[GMR_FILE_FIELD] = gmr_pair(1, (uint32_t)strlen(name));
  return true;
}

static bool report_faults(const gmr_text_file *file, const part *parts, size_t count) {
  for (const part *each = parts; each < parts + count; each++) {
    if (each->fault_at) return gmr_fail_at(file->source, each->fault_at, "%s", each->fault);
    if (each->fault) return gmr_fail_memory();
  }
  return true;
}

bool gmr_split_piece(gmr_split *split, const gmr_text_file *file, gmr_span piece, size_t parts) {
  splitter with = make_splitter(file, piece);
  part *all = gmr_allocate(parts, sizeof *all);
  if (!all) return false;
#pragma omp parallel for num_threads(gmr_threads_for(gmr_span_size(piece)))
  for (size_t i = 0; i < parts; i++) {
    all[i] = (part){gmr_share_lines(piece, i, parts)};
    measure(&with, &all[i]);
  }
  bool ok = report_faults(file, all, parts) && share_out_room(split, &with, all, parts);
  if (ok) {
#pragma omp parallel for num_threads(gmr_threads_for(gmr_span_size(piece)))
    for (size_t i = 0; i < parts; i++) split_part(&with, &all[i]);
  }
  split->count = 0;
  split->recoded = false;
  for (size_t i = 0; i < parts; i++) {
    split->count += all[i].count;
    split->recoded |= all[i].recoded;
  }
  ok = ok && report_faults(file, all, parts);
  free(all);
  return ok;
}

size_t gmr_find_wide_line(const gmr_split *split, uint32_t width) {
  const gmr_line_extent *lines = (const gmr_line_extent *)split->lines.data;
  const uint64_t *fields = (const uint64_t *)split->fields.data;
  for (size_t i = 0; i < split->lines.size / sizeof *lines; i++) {
    for (uint32_t field = width; field < lines[i].count; field++) {
      if ((uint32_t)fields[lines[i].first + field]) return lines[i].offset;
    }
  }
  return SIZE_MAX;
}

gmr_span gmr_take_piece(gmr_span *rest, size_t size) {
  gmr_span piece = *rest;
  rest->begin += gmr_min(gmr_span_size(*rest), size - 1);
  gmr_take_line(rest, &(gmr_span){0});
  piece.end = rest->begin;
  return piece;
}

void gmr_free_split(gmr_split *split) {
  free(split->bytes.data);
  free(split->fields.data);
  free(split->lines.data);
  *split = (gmr_split){0};
}
