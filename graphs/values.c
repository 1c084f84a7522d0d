// A value for each vertex, from a file such as the rows of an earlier run.
#include <math.h>

#include "graphs/table/sample.h"

static bool find_vertex(const gmr_graph *graph, gmr_field id, gmr_buffer *scratch,
                        uint32_t *vertex) {
  bool recoded = false;
  gmr_span text = gmr_field_text(id, scratch, &recoded);
  if (gmr_ids_find(&graph->ids, text, vertex)) return true;
  // Our CSV puts an apostrophe before an id that looks like a formula.
  return gmr_span_starts(text, "'") &&
         gmr_ids_find(&graph->ids, (gmr_span){text.begin + 1, text.end}, vertex);
}

// One row such as "1,2,3" would otherwise give the first vertex a value, and lose the rest.
static bool is_row_of_ids(const gmr_graph *graph, const gmr_sample *sample) {
  if (sample->count != 1 || sample->width < 3) return false;
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = sample->rows[0]};
  uint32_t vertex = 0;
  for (gmr_field id; gmr_take_field(&cursor, &id);) {
    if (!gmr_span_empty(id.text) && !gmr_ids_find(&graph->ids, id.text, &vertex)) return false;
  }
  return true;
}

static bool read_rows(const gmr_graph *graph, const gmr_source *source, gmr_buffer *scratch,
                      double *values) {
  gmr_sample sample;
  gmr_take_sample(source->text, 0, "#", &sample);
  uint32_t vertex = 0;
  if (sample.count && gmr_ids_find(&graph->ids, gmr_trim(sample.rows[0]), &vertex)) {
    gmr_take_sample(source->text, '\t', "#", &sample);  // bare ids, which may hold spaces
  }
  if (is_row_of_ids(graph, &sample)) {
    return gmr_fail_at(source, sample.rows[0].begin,
                       "'%s' lists several vertices; put each on a line",
                       gmr_excerpt_of(sample.rows[0]).text);
  }
  gmr_row row;
  for (gmr_span rest = sample.text; !gmr_span_empty(rest);) {
    gmr_take_row(&sample.splitter, &rest, &row);
    if (!row.filled) continue;
    double value = 1;
    gmr_span text = row.fields[row.filled > 1].text;
    bool numeric = row.filled == 1 || gmr_parse_either(text, &value);
    bool known = find_vertex(graph, row.fields[0], scratch, &vertex);
    bool first = sample.count && row.line.begin == sample.rows[0].begin;
    if (first && (!numeric || (!known && gmr_span_among(row.fields[0].text, "vertex id node")))) {
      continue;
    }
    if (!known && gmr_span_starts(gmr_trim(row.line), "#")) continue;
    if (scratch->failed) return gmr_fail_memory();
    if (!known) {
      return gmr_fail_at(source, row.line.begin, "the graph has no vertex '%s'",
                         gmr_excerpt_of(row.fields[0].text).text);
    }
    if (!numeric || !(value >= 0) || isinf(value)) {
      return gmr_fail_at(source, row.line.begin,
                         "the value '%s' is not a finite number of 0 or more",
                         gmr_excerpt_of(text).text);
    }
    values[vertex] += value;
  }
  return true;
}

gmr_status gmr_graph_read_values(const gmr_graph *graph, const char *path, double *values) {
  gmr_cluster alone = {.size = 1};
  gmr_runtime runtime = {.cluster = &alone};
  gmr_sources sources = {0};
  gmr_buffer files = {0};
  gmr_buffer scratch = {0};
  for (uint32_t v = 0; v < graph->ids.count; v++) values[v] = 0;
  bool ok = gmr_sources_add(&sources, path, &files);
  for (size_t i = 0; ok && i < sources.count; i++) {
    ok = gmr_source_load(&sources, i, NULL, &runtime) &&
         gmr_source_refuse_binary(&sources.items[i]) &&
         read_rows(graph, &sources.items[i], &scratch, values);
  }
  gmr_sources_free(&sources);
  free(files.data);
  free(scratch.data);
  return gmr_status_of(ok);
}
