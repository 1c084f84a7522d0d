#include "graphs/arrow/export.h"

#include "graphs/arrow/ends.h"

static void *add_buffer(gmr_arrow_column *column, int place, uint64_t count, size_t size) {
  void *buffer = column ? gmr_allocate(count, size) : NULL;
  if (column) column->buffers[place] = buffer;
  return buffer;
}

static bool mark_null(gmr_arrow_column *column, uint64_t row, uint64_t rows) {
  if (!column->null_count++) {
    if (!add_buffer(column, 0, rows / 8 + 1, 1)) return false;
    memset((void *)column->buffers[0], 0xFF, rows / 8 + 1);
  }
  ((uint8_t *)column->buffers[0])[row / 8] ^= 1 << row % 8;
  return true;
}

bool gmr_export_numbers(gmr_export *table, const char *name, gmr_type type, const void *values) {
  static const char *const formats[] = {
      [GMR_TYPE_INT32] = "i",  [GMR_TYPE_UINT32] = "I", [GMR_TYPE_INT64] = "l",
      [GMR_TYPE_UINT64] = "L", [GMR_TYPE_FLOAT] = "f",  [GMR_TYPE_DOUBLE] = "g"};
  size_t size = gmr_type_size(type);
  void *copy = add_buffer(gmr_export_add(table, name, formats[type]), 1, table->rows, size);
  if (copy && table->rows) memcpy(copy, values, table->rows * size);
  return copy != NULL;
}

static int hexadecimal(char digit) {
  return gmr_is_digit(digit) ? digit - '0' : digit - 'a' + 10;
}

// Bytes are held as their text in hexadecimal.
static bool export_strings(gmr_export *table, const char *name, bool bytes, gmr_text_getter *get,
                           const void *from) {
  gmr_arrow_column *column = gmr_export_add(table, name, bytes ? "Z" : "U");
  uint64_t *offsets = add_buffer(column, 1, table->rows + 1, sizeof *offsets);
  if (!offsets) return false;
  gmr_buffer all = {0};
  bool ok = gmr_buffer_room(&all, table->rows);
  offsets[0] = 0;
  for (uint64_t row = 0; ok && row < table->rows; offsets[++row] = all.size) {
    gmr_scratch scratch;
    const char *text = get(from, row, &scratch);
    if (text && !bytes) gmr_put_text(&all, text);
    for (const char *at = text; at && bytes && *at; at += 2) {
      gmr_put_char(&all, (char)(hexadecimal(at[0]) << 4 | hexadecimal(at[1])));
    }
    ok = text ? !all.failed : mark_null(column, row, table->rows);
  }
  column->buffers[2] = all.data;
  return ok;
}

bool gmr_export_texts(gmr_export *table, const char *name, gmr_text_getter *get, const void *from) {
  return export_strings(table, name, false, get, from);
}

typedef struct {
  const gmr_texts *texts;
  const uint32_t *vertices;
} vertex_texts;

static uint32_t vertex_at(const uint32_t *vertices, uint64_t row) {
  return vertices ? vertices[row] : (uint32_t)row;
}

static const char *vertex_text(const void *from, uint64_t row, gmr_scratch *scratch) {
  (void)scratch;
  const vertex_texts *column = from;
  uint32_t vertex = vertex_at(column->vertices, row);
  return vertex == GMR_NO_END ? NULL : gmr_text_at(column->texts, vertex);
}

bool gmr_export_ids(gmr_export *table, const char *name, const gmr_graph *graph,
                    const uint32_t *vertices) {
  const gmr_ids *ids = &graph->ids;
  const char *format = graph->id_format;
  if (gmr_ids_are_text(ids) && !(ids->kind == GMR_IDS_LISTED && ids->numbers)) {
    return export_strings(table, name, format && *format == 'Z', vertex_text,
                          &(vertex_texts){&ids->texts, vertices});
  }
  if (!format) format = gmr_graph_integer_ids(graph, NULL) == GMR_TYPE_INT64 ? "l" : "L";
  gmr_arrow_type type = gmr_arrow_type_of(format);
  gmr_arrow_column *column = gmr_export_add(table, name, format);
  char *values = add_buffer(column, 1, table->rows, type.width);
  bool ok = values != NULL;
  for (uint64_t row = 0; ok && row < table->rows; row++) {
    uint32_t vertex = vertex_at(vertices, row);
    uint64_t id = vertex == GMR_NO_END         ? 0
                  : ids->kind == GMR_IDS_RANGE ? ids->first + vertex
                                               : ids->numbers[vertex];
    if (type.kind == GMR_ARROW_FLOATS) id = gmr_real_key(id);
    if (type.width == sizeof id) {
      ((uint64_t *)values)[row] = id;
    } else {
      ((uint32_t *)values)[row] = (uint32_t)id;
    }
    ok = vertex != GMR_NO_END || mark_null(column, row, table->rows);
  }
  return ok;
}

gmr_status gmr_vertices_to_arrow(const gmr_graph *graph, struct ArrowArrayStream *stream) {
  gmr_export *table = gmr_export_create(2, graph->ids.count);
  bool ok = table && gmr_export_ids(table, "vertex", graph, NULL) &&
            (!graph->labels.starts ||
             gmr_export_texts(table, "label", vertex_text, &(vertex_texts){&graph->labels}));
  return gmr_export_finish(table, ok, stream);
}

static bool export_weights(gmr_export *table, const gmr_csr *csr) {
  double *weights =
      add_buffer(gmr_export_add(table, "weight", "g"), 1, table->rows, sizeof(double));
  for (uint64_t edge = 0; weights && edge < table->rows; edge++) {
    weights[edge] = gmr_csr_weight(csr, edge);
  }
  return weights != NULL;
}

gmr_status gmr_edges_to_arrow(const gmr_graph *graph, struct ArrowArrayStream *stream) {
  const gmr_csr *csr = &graph->csr;
  gmr_export *table = NULL;
  uint32_t *sources = NULL;
  bool ok = gmr_graph_refuse_weights(graph, GMR_NOTE_UNREADABLE, "writing the graph") &&
            (table = gmr_export_create(3, csr->edge_count)) &&
            (sources = gmr_allocate(csr->edge_count, sizeof *sources));
  for (uint64_t edge = 0, source = 0; ok && edge < csr->edge_count; edge++) {
    while (csr->offsets[source + 1] <= edge) source++;
    sources[edge] = (uint32_t)source;
  }
  ok = ok && gmr_export_ids(table, "source", graph, sources) &&
       gmr_export_ids(table, "target", graph, csr->targets) &&
       (!graph->weighted || export_weights(table, csr));
  free(sources);
  return gmr_export_finish(table, ok, stream);
}
