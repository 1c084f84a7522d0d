// Writes a result as a table, onto its graph, or, if its rows are edges, as a graph.
#include <sys/stat.h>

#include "base/sort.h"
#include "graphmr/items.h"
#include "graphs/formats/format.h"
#include "graphs/io.h"
#include "host/results/words.h"

typedef struct {
  const gmr_result *result;
  char delimiter;
  size_t labelled;  // the first columns, whose vertices' labels end each row
} table;

static const char *label_at(const table *rows, uint64_t row, size_t column) {
  const char *label =
      gmr_graph_label(rows->result->graph, gmr_name_at(&rows->result->columns[column], row));
  return label ? label : "";
}

static void put_cell(gmr_buffer *buffer, const table *rows, gmr_word_reader *words, size_t index,
                     uint64_t row) {
  const gmr_result *result = rows->result;
  const gmr_column *column = &result->columns[index];
  if (column->type == GMR_TYPE_WORD) {
    gmr_put_field(buffer, gmr_read_word(words, result, index, row), rows->delimiter);
    return;
  }
  if (column->type == GMR_TYPE_VERTEX) {
    uint32_t vertex = gmr_name_at(column, row);
    if (vertex != GMR_NO_VERTEX) gmr_put_id(buffer, &result->graph->ids, vertex, rows->delimiter);
    return;
  }
  char *at = gmr_buffer_room(buffer, sizeof(gmr_scratch));
  if (at) buffer->size += (size_t)(gmr_print_cell(at, column, row) - at);
}

static void print_delimited(const void *from, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const table *rows = from;
  gmr_word_reader words = {0};
  for (uint64_t row = first; row < last; row++) {
    for (size_t column = 0; column < rows->result->column_count; column++) {
      if (column > 0) gmr_put_char(buffer, rows->delimiter);
      put_cell(buffer, rows, &words, column, row);
    }
    for (size_t column = 0; column < rows->labelled; column++) {
      gmr_put_char(buffer, rows->delimiter);
      gmr_put_field(buffer, label_at(rows, row, column), rows->delimiter);
    }
    gmr_put_char(buffer, '\n');
    gmr_pass_row(rows->result, row);
  }
  buffer->failed |= !gmr_close_word_reader(&words);
}

static bool write_delimited(gmr_output *output, const table *rows) {
  size_t count = rows->result->column_count;
  gmr_buffer header = {0};
  for (size_t column = 0; column < count + rows->labelled; column++) {
    gmr_put_field(&header, gmr_heading(rows->result, column), rows->delimiter);
    gmr_put_char(&header, (char)(column + 1 < count + rows->labelled ? rows->delimiter : '\n'));
  }
  return gmr_output_flush(output, &header) &&
         gmr_output_rows(output, rows->result->row_count, print_delimited, rows);
}

static void print_objects(const void *from, uint64_t first, uint64_t last, gmr_buffer *buffer) {
  const table *rows = from;
  const gmr_result *result = rows->result;
  gmr_word_reader words = {0};
  for (uint64_t row = first; row < last; row++) {
    for (size_t column = 0; column < result->column_count; column++) {
      gmr_scratch scratch;
      const char *text = result->columns[column].type == GMR_TYPE_WORD
                             ? gmr_read_word(&words, result, column, row)
                             : gmr_result_text(result, row, column, &scratch);
      gmr_put_char(buffer, column ? ',' : '{');
      gmr_put_json(buffer, result->columns[column].name);
      gmr_put_char(buffer, ':');
      bool is_number = !gmr_is_name(&result->columns[column]) && gmr_is_digit(text[*text == '-']);
      (is_number ? gmr_put_text : gmr_put_json)(buffer, text);
    }
    for (size_t column = 0; column < rows->labelled; column++) {
      gmr_put_format(buffer, ",\"%s\":", gmr_heading(result, result->column_count + column));
      gmr_put_json(buffer, label_at(rows, row, column));
    }
    gmr_put_text(buffer, "}\n");
    gmr_pass_row(result, row);
  }
  buffer->failed |= !gmr_close_word_reader(&words);
}

typedef struct {
  const gmr_result *result;
  double greatest_rank;
} picture;

static void decorate(const void *from, uint32_t vertex, gmr_buffer *buffer) {
  const picture *drawn = from;
  const gmr_result *result = drawn->result;
  gmr_scratch scratch;
  gmr_put_text(buffer, result->drawing == GMR_DRAW_VALUES ? ", xlabel=" : ", tooltip=");
  gmr_put_dot(buffer, gmr_result_text(result, vertex, 1, &scratch));
  if (result->drawing == GMR_DRAW_COMPONENTS) {  // steps of the golden angle keep hues apart
    gmr_put_format(buffer, ", fillcolor=\"0.%03u 0.4 1\"",
                   (unsigned)(gmr_name_at(&result->columns[1], vertex) * 382ULL % 1000));
  } else if (result->drawing == GMR_DRAW_RANKS && drawn->greatest_rank > 0) {
    double share = ((const double *)result->columns[1].data)[vertex] / drawn->greatest_rank;
    gmr_put_format(buffer, ", fontsize=%d, fillcolor=\"0.08 0.%02d 1\"", 10 + (int)(20 * share),
                   (int)(70 * share));
  }
}

static bool write_drawing(gmr_output *output, const gmr_result *result, const gmr_graph *graph) {
  picture drawn = {result, 0};
  for (uint64_t row = 0; result->drawing == GMR_DRAW_RANKS && row < result->row_count; row++) {
    double rank = ((const double *)result->columns[1].data)[row];
    if (rank > drawn.greatest_rank) drawn.greatest_rank = rank;
  }
  return gmr_write_dot(output, graph, decorate, &drawn);
}

static const char *value_text(const void *result, uint32_t vertex, size_t column,
                              gmr_scratch *scratch) {
  return gmr_result_text(result, vertex, column + 1, scratch);
}

static bool write_on_graph(gmr_output *output, const gmr_result *result, const gmr_format *format,
                           const gmr_graph *graph) {
  if (format == &gmr_dot_format) return write_drawing(output, result, graph);
  gmr_vertex_values values = {result->column_count - 1, result->columns + 1, value_text, result};
  return gmr_write_graphml(output, graph, &values);
}

static double number_at(const gmr_column *column, uint64_t row) {
  uint32_t size = (uint32_t)gmr_type_size(column->type);
  uint64_t word = gmr_word_at(column->data, size, row);
  switch (column->type) {
    case GMR_TYPE_INT32:
      return (int32_t)word;
    case GMR_TYPE_INT64:
      return (double)(int64_t)word;
    case GMR_TYPE_UINT32:
    case GMR_TYPE_UINT64:
      return (double)word;
    default:
      return gmr_weight_at(column->data, size, row);
  }
}

// The rows are sorted by source, so they are a CSR but for its offsets and the type of its weights.
static bool make_rows(const gmr_result *result, bool weighted, gmr_csr *csr) {
  uint32_t count = result->graph->ids.count;
  *csr = (gmr_csr){count,
                   weighted ? sizeof(double) : 0,
                   result->row_count,
                   gmr_allocate_zeroed((size_t)count + 1, sizeof(uint64_t)),
                   (uint32_t *)result->columns[1].data,
                   weighted ? gmr_allocate(result->row_count, sizeof(double)) : NULL};
  if (!csr->offsets || (weighted && !csr->weights)) return false;
  for (uint64_t row = 0; row < result->row_count; row++) {
    csr->offsets[gmr_name_at(&result->columns[0], row)]++;
    if (weighted) ((double *)csr->weights)[row] = number_at(&result->columns[2], row);
  }
  gmr_exclusive_sum(csr->offsets, (size_t)count + 1);
  return true;
}

static bool write_edges(const gmr_result *result, const char *path, const gmr_format *format,
                        const gmr_runtime *runtime) {
  gmr_graph graph = {.edge_count = result->row_count,
                     .directed = result->drawing == GMR_DRAW_ARCS,
                     .weighted = result->column_count > 2 && !gmr_is_name(&result->columns[2]),
                     .ids = result->graph->ids,
                     .labels = result->graph->labels,
                     .files = result->files};
  bool ok = make_rows(result, graph.weighted, &graph.csr);
  if (ok) gmr_note_weights(&graph, "the result", 0, result->row_count);
  ok = ok && !graph.notes.failed && gmr_write_graph(&graph, path, format->name, runtime);
  for (size_t i = 2 + graph.weighted; ok && i < result->column_count; i++) {
    gmr_warn(runtime, "the column %s is left out of %s; .tsv and .csv keep it",
             result->columns[i].name, format->name);
  }
  free(graph.csr.offsets);
  free(graph.csr.weights);
  free(graph.notes.data);
  return ok;
}

static bool write_rows(const gmr_result *result, const gmr_format *format, const char *path,
                       const gmr_graph *graph, const gmr_runtime *runtime) {
  table rows = {result, format == &gmr_csv_format ? ',' : '\t', gmr_labelled_columns(result)};
  gmr_output output;
  bool ok = gmr_output_open(&output, path, runtime);
  const gmr_ids *words = &result->words;
  if (words->count) output.row_size = words->texts.starts[words->count] / words->count;
  ok = ok && (graph ? write_on_graph(&output, result, format, graph)
              : format == &gmr_jsonl_format || format == &gmr_json_format
                  ? gmr_write_objects(&output, format == &gmr_json_format, result->row_count,
                                      print_objects, &rows)
                  : write_delimited(&output, &rows));
  return gmr_output_close(&output, ok);
}

static bool is_table(const gmr_format *format) {
  return format == &gmr_tsv_format || format == &gmr_csv_format || format == &gmr_json_format ||
         format == &gmr_jsonl_format;
}

static const gmr_format *choose_format(const char *path, const char *name, gmr_output_kind kind) {
  if (kind == GMR_OUTPUT_GRAPH) return gmr_graph_format_to_write(path, name);
  const gmr_format *format = gmr_format_to_write(path, name, &gmr_tsv_format);
  if (format && !name && gmr_span_is(gmr_extension(path), ".txt")) return &gmr_tsv_format;
  if (!format || is_table(format) || kind == GMR_OUTPUT_EDGES ||
      (kind == GMR_OUTPUT_VERTICES &&
       (format == &gmr_dot_format || format == &gmr_graphml_format))) {
    return format;
  }
  gmr_record_error(GMR_ERROR_ARGUMENT,
                   "these rows cannot be written as %s; use .tsv, .csv, .json or .jsonl",
                   format->name);
  return NULL;
}

bool gmr_check_output(const char *path, const char *name, gmr_output_kind kind,
                      const gmr_runtime *runtime) {
  if ((unsigned)kind > GMR_OUTPUT_TABLE) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "`kind` takes a gmr_output_kind");
  }
  if (!choose_format(path, name, kind)) return false;
  if (runtime->cluster->rank > 0 || strcmp(path, "-") == 0) return true;
  struct stat old;
  bool exists = stat(path, &old) == 0;
  if (exists && S_ISDIR(old.st_mode)) {
    return gmr_fail(GMR_ERROR_IO, "%s is a folder; give a file's name", path);
  }
  // Opening a pipe and closing it would end its reader.
  if (exists && !S_ISREG(old.st_mode)) return true;
  gmr_output trial;
  bool ok = gmr_output_open(&trial, path, runtime);
  gmr_output_close(&trial, false);
  return ok || gmr_fail(GMR_ERROR_IO, "%s%s", gmr_last_error(), exists ? "" : "; check its folder");
}

static gmr_output_kind kind_of(const gmr_result *result) {
  if (gmr_rows_are_edges(result)) return GMR_OUTPUT_EDGES;
  return result->graph && result->column_count >= 2 && !result->columns[0].data
             ? GMR_OUTPUT_VERTICES
             : GMR_OUTPUT_TABLE;
}

bool gmr_write_result(const gmr_result *result, const char *path, const char *name,
                      const gmr_runtime *runtime) {
  const gmr_format *format = choose_format(path, name, kind_of(gmr_unsorted(result)));
  bool writes = runtime->cluster->rank == 0;
  if (!format || (writes && !gmr_refuse_overwrite(&result->files, path))) return false;
  if (is_table(format)) return !writes || write_rows(result, format, path, NULL, runtime);
  result = gmr_unsorted(result);  // a graph has an order of its own
  if (gmr_rows_are_edges(result)) return !writes || write_edges(result, path, format, runtime);
  gmr_graph whole;
  bool ok = gmr_gather_graph(runtime->cluster, result->graph, &whole) &&
            (!writes || write_rows(result, format, path, &whole, runtime));
  gmr_free_gathered(&whole);
  return ok;
}
