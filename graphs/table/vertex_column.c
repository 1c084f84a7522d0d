#include "graphs/table/vertex_column.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "graphs/interner/order.h"
#include "graphs/table/vertex_reading.h"

typedef struct {
  const gmr_vertex_column *wanted;
  const gmr_source *source;
  gmr_vertex_reading reading;
  char decimal;
  gmr_buffer scratch;

  bool *listed;  // whether each vertex has had a value
  double *numbers;
  uint64_t *starts;  // or else where in `texts` each vertex's text is
  gmr_buffer texts;

  uint64_t known_rows;
  uint64_t stray_rows;
  char first_stray[GMR_MESSAGE_SIZE];
} column_reader;

// ---- The reading ----

static bool try_delimiter(column_reader *reader, char delimiter, gmr_sample *sample) {
  gmr_take_sample(reader->source->text, delimiter, gmr_comment_marks(NULL), sample);
  return gmr_find_vertex_column(sample, &reader->wanted->graph->ids, reader->wanted->column,
                                &reader->reading);
}

// The guess at a delimiter is made for edges. Here there is better evidence: the graph's own ids.
static bool choose_delimiter(column_reader *reader, gmr_sample *sample) {
  static const char delimiters[] = {0, '\t', ';', ',', '|', ' '};
  for (size_t i = 0; i < sizeof delimiters; i++) {
    bool found = try_delimiter(reader, delimiters[i], sample);
    if (found ? reader->reading.holds_a_vertex : gmr_thread_error()->status == GMR_ERROR_MEMORY) {
      return found;
    }
  }
  if (try_delimiter(reader, 0, sample)) return true;
  gmr_locate_error(reader->source, sample->count ? sample->rows[0].begin : sample->body);
  return false;
}

static bool make_reading(column_reader *reader) {
  gmr_sample sample;
  if (!choose_delimiter(reader, &sample)) return false;
  gmr_notation notation = {reader->wanted->graph->decimal};
  gmr_span unclear;
  if (reader->numbers && !notation.point &&
      !gmr_find_notation(&sample, reader->reading.first_row, reader->reading.value, &notation,
                         &unclear)) {
    return gmr_fail_at(
        reader->source, unclear.begin,
        "'%s' could be a fraction or thousands; name the decimal mark with --decimal",
        gmr_excerpt_of(unclear).text);
  }
  reader->decimal = notation.point;
  return true;
}

// ---- The rows ----

static bool refuse_second_value(const column_reader *reader, const gmr_row *row) {
  return gmr_fail_at(reader->source, row->line.begin,
                     "the id '%s', in column %d, had another value in an earlier row",
                     gmr_excerpt_of(row->fields[reader->reading.id].text).text,
                     reader->reading.id + 1);
}

static bool take_number(column_reader *reader, const gmr_row *row, uint32_t vertex) {
  gmr_span cell = row->fields[reader->reading.value].text;
  double number = 0;
  if (gmr_is_absent(cell)) return true;
  if (!gmr_parse_real(cell, reader->decimal, &number)) {
    return gmr_fail_at(reader->source, row->line.begin, "'%s' %s", gmr_excerpt_of(cell).text,
                       gmr_parse_real(cell, reader->decimal == '.' ? ',' : '.', &number)
                           ? "has the wrong decimal mark; --decimal sets it"
                           : "is not a number");
  }
  if (isnan(number)) return true;
  if (reader->listed[vertex] && reader->numbers[vertex] != number) {
    return refuse_second_value(reader, row);
  }
  reader->numbers[vertex] = number == 0 ? 0 : number;  // or the order of rows could pick its sign
  return reader->listed[vertex] = true;
}

static bool take_text(column_reader *reader, const gmr_row *row, uint32_t vertex) {
  bool recoded = false;
  gmr_span cell = gmr_field_text(row->fields[reader->reading.value], &reader->scratch, &recoded);
  if (reader->scratch.failed) return gmr_fail_memory();
  if (gmr_span_empty(cell)) return true;
  if (gmr_span_size(cell) > GMR_MAX_ID_SIZE || gmr_span_has(cell, '\0')) {
    return gmr_fail_at(reader->source, row->line.begin, "the cell is over 1 MiB, or is not text");
  }
  if (reader->listed[vertex]) {
    return gmr_same_text(cell, gmr_span_of(reader->texts.data + reader->starts[vertex])) ||
           refuse_second_value(reader, row);
  }
  reader->listed[vertex] = true;
  reader->starts[vertex] = reader->texts.size;
  gmr_put_bytes(&reader->texts, cell.begin, gmr_span_size(cell));
  gmr_put_char(&reader->texts, '\0');
  return !reader->texts.failed || gmr_fail_memory();
}

static bool take_row(column_reader *reader, const gmr_row *row) {
  const gmr_vertex_reading *reading = &reader->reading;
  const char *fault = row->unclosed                       ? "has a quote that is never closed"
                      : row->count <= (size_t)reading->id ? "has no id"
                      : row->filled > reading->width      ? "has more fields than the table has "
                                                            "columns; quote any that holds the delimiter"
                                                          : NULL;
  if (fault) {
    return gmr_fail_at(reader->source, row->line.begin, "'%s' %s", gmr_excerpt_of(row->line).text,
                       fault);
  }
  bool recoded = false;
  gmr_span id = gmr_field_text(row->fields[reading->id], &reader->scratch, &recoded);
  uint32_t vertex = 0;
  if (reader->scratch.failed) return gmr_fail_memory();
  if (gmr_ids_find(&reader->wanted->graph->ids, id, &vertex)) {
    reader->known_rows++;
    return row->filled <= (size_t)reading->value ||
           (reader->numbers ? take_number : take_text)(reader, row, vertex);
  }
  if (reader->stray_rows++ == 0) {
    snprintf(reader->first_stray, sizeof reader->first_stray,
             "%s: line %" PRIu64 ": '%s', in column %d, is no vertex",
             gmr_source_name(reader->source), gmr_source_line(reader->source, row->line.begin),
             gmr_excerpt_of(id).text, reading->id + 1);
  }
  return true;
}

static bool read_source(column_reader *reader) {
  if (!gmr_source_refuse_binary(reader->source) || !gmr_source_refuse_foreign(reader->source) ||
      !make_reading(reader)) {
    return false;
  }
  gmr_row row;
  for (gmr_span rest = reader->reading.body; gmr_take_vertex_row(&reader->reading, &rest, &row);) {
    if (!take_row(reader, &row)) return false;
  }
  return true;
}

// --verify, --repeat and a GPU that fails all run a job again.
static bool refuse_stream(const gmr_source *source) {
  return source->is_file || source->is_member ||
         gmr_fail(GMR_ERROR_INPUT, "attributes may be read more than once, so %s must be a file",
                  gmr_source_name(source));
}

static bool review_strays(const column_reader *reader) {
  const gmr_vertex_column *wanted = reader->wanted;
  if (reader->stray_rows && !reader->known_rows && wanted->graph->ids.count) {
    return gmr_fail(
        GMR_ERROR_INPUT,
        "%s, nor is any other row's id; write ids as the graph does, and if they are in "
        "another column, name it 'id'",
        reader->first_stray);
  }
  if (!reader->stray_rows && !reader->known_rows && !wanted->quiet) {
    gmr_warn(wanted->runtime, "%s has no rows, so no vertex has a value", wanted->path);
  }
  if (reader->stray_rows && !wanted->quiet) {
    gmr_warn(wanted->runtime,
             "%s; %" PRIu64 " such row%s left out (--vertices adds vertices that have no edge)",
             reader->first_stray, reader->stray_rows, reader->stray_rows == 1 ? " is" : "s are");
  }
  return true;
}

static bool read_column(column_reader *reader) {
  const gmr_vertex_column *wanted = reader->wanted;
  const char *encoding = *wanted->graph->encoding.text ? wanted->graph->encoding.text : NULL;
  gmr_cluster alone = {.size = 1};
  gmr_runtime runtime = *wanted->runtime;
  runtime.cluster = &alone;
  gmr_sources sources = {0};
  reader->listed = gmr_allocate_zeroed(wanted->graph->ids.count, sizeof *reader->listed);
  bool ok = reader->listed && gmr_sources_add(&sources, wanted->path, wanted->files);
  for (size_t i = 0; ok && i < sources.count; i++) {
    ok = refuse_stream(&sources.items[i]) && gmr_source_load(&sources, i, encoding, &runtime);
    reader->source = &sources.items[i];
    ok = ok && read_source(reader);
  }
  gmr_sources_free(&sources);
  free(reader->listed);
  free(reader->scratch.data);
  return ok && review_strays(reader);
}

double *gmr_read_vertex_numbers(const gmr_vertex_column *wanted, double otherwise) {
  uint32_t count = wanted->graph->ids.count;
  column_reader reader = {wanted, .numbers = gmr_allocate(count, sizeof(double))};
  for (uint32_t v = 0; reader.numbers && v < count; v++) reader.numbers[v] = otherwise;
  if (reader.numbers && read_column(&reader)) return reader.numbers;
  free(reader.numbers);
  return NULL;
}

// ---- Words ----

// Lists the distinct texts in order, and gives each vertex its text's place there.
static bool order_texts(const column_reader *reader, uint32_t *places, gmr_ids *distinct) {
  uint32_t count = reader->wanted->graph->ids.count;
  gmr_interner *interner = gmr_interner_create();
  gmr_intern_batch batch = {0};
  uint32_t empty = 0;
  bool ok = interner && gmr_intern(interner, &batch, gmr_span_of(""), &empty);
  for (uint32_t v = 0; ok && v < count; v++) {
    ok = gmr_intern(interner, &batch, gmr_span_of(reader->texts.data + reader->starts[v]),
                    &places[v]);
  }
  uint32_t *order = ok && gmr_intern_flush(interner, &batch)
                        ? gmr_interner_order(interner, &(gmr_cluster){.size = 1}, false, distinct)
                        : NULL;
  ok = order != NULL;
  for (uint32_t v = 0; ok && v < count; v++) places[v] = order[places[v]];
  free(order);
  gmr_interner_free(interner);
  return ok;
}

// Adds the texts that `words` lacks, and returns each one's place there.
static uint32_t *merge_words(gmr_ids *words, const gmr_ids *distinct) {
  uint64_t most = (uint64_t)words->count + distinct->count;
  uint32_t *places = gmr_allocate(distinct->count, sizeof *places);
  gmr_span *texts = gmr_allocate(most, sizeof *texts);
  gmr_ids merged = {GMR_IDS_TEXT};
  bool ok = places && texts &&
            (most < UINT32_MAX || gmr_fail(GMR_ERROR_INPUT, "there are too many categories"));
  if (ok) gmr_fill_words(places, distinct->count, sizeof *places, UINT32_MAX);
  for (uint32_t at = 0; ok && merged.count < words->count; merged.count++) {
    texts[merged.count] = gmr_span_of(gmr_text_at(&words->texts, merged.count));
    if (gmr_ids_find(distinct, texts[merged.count], &at)) places[at] = merged.count;
  }
  for (uint32_t at = 0; ok && at < distinct->count; at++) {
    if (places[at] != UINT32_MAX) continue;
    texts[merged.count] = gmr_span_of(gmr_text_at(&distinct->texts, at));
    places[at] = merged.count++;
  }
  ok = ok && gmr_texts_create(&merged.texts, merged.count, gmr_span_at, texts);
  free(texts);
  gmr_ids_free(ok ? words : &merged);
  if (ok) *words = merged;
  if (ok) return places;
  free(places);
  return NULL;
}

uint32_t *gmr_read_vertex_words(const gmr_vertex_column *wanted, gmr_ids *words) {
  uint32_t count = wanted->graph->ids.count;
  column_reader reader = {wanted, .starts = gmr_allocate_zeroed(count, sizeof(uint64_t))};
  gmr_put_char(&reader.texts, '\0');
  uint32_t *values = gmr_allocate(count, sizeof *values);
  gmr_ids distinct = {0};
  bool ok = reader.starts && !reader.texts.failed && values && read_column(&reader) &&
            order_texts(&reader, values, &distinct);
  uint32_t *places = ok ? merge_words(words, &distinct) : NULL;
  ok = places != NULL;
  for (uint32_t v = 0; ok && v < count; v++) values[v] = places[values[v]];
  free(places);
  gmr_ids_free(&distinct);
  free(reader.starts);
  free(reader.texts.data);
  if (ok) return values;
  free(values);
  return NULL;
}
