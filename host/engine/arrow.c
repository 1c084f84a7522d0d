// The public calls of <graphmr/arrow.h> that take a table, or that know of results.
#include <omp.h>

#include "graphs/arrow/choice.h"
#include "graphs/arrow/export.h"
#include "graphs/arrow/import.h"
#include "host/engine/context.h"
#include "host/results/result.h"

typedef struct {
  gmr_read_options reading;
  gmr_arrow_options arrow;
} table_options;

static bool adopt(table_options *own, const gmr_read_options *reading,
                  const gmr_arrow_options *options) {
  *own = (table_options){GMR_READ_DEFAULTS, GMR_ARROW_DEFAULTS};
  return gmr_adopt_options(&own->arrow, options) && gmr_adopt_options(&own->reading, reading) &&
         ((unsigned)own->reading.directed <= GMR_NO ||
          gmr_fail(GMR_ERROR_ARGUMENT, "`directed` takes a gmr_choice"));
}

gmr_status gmr_graph_from_arrow(gmr_context *context, struct ArrowArrayStream *edges,
                                const gmr_read_options *reading, const gmr_arrow_options *options,
                                gmr_graph **graph) {
  double started = omp_get_wtime();
  int entered = gmr_enter(context);
  table_options own;
  gmr_graph *made = NULL;
  bool ok = adopt(&own, reading, options) &&
            (context->cluster.size == 1 ||
             gmr_fail(GMR_ERROR_ARGUMENT, "ranks cannot share an Arrow table; give them arrays")) &&
            (made = gmr_graph_create()) &&
            gmr_import_table(made, edges, &own.reading, &own.arrow, &context->runtime);
  gmr_release_stream(edges);
  gmr_release_stream(own.arrow.vertices);
  return gmr_leave_with_graph(context, entered, ok, made, started, graph);
}

gmr_status gmr_choose_arrow_columns(struct ArrowArrayStream *sample,
                                    const gmr_read_options *reading, gmr_arrow_choice *choice) {
  table_options own;
  gmr_batches table = {"the table"};
  bool ok = adopt(&own, reading, NULL) &&
            gmr_take_batches(&table, sample, GMR_ARROW_SAMPLE, &(gmr_runtime){0}) &&
            gmr_choose_among_batches(&table, &own.reading, NULL, choice);
  gmr_batches_free(&table);
  gmr_release_stream(sample);
  return gmr_status_of(ok);
}

static bool find_rows(const gmr_result *result, uint64_t *rows) {
  const gmr_graph *graph = result->graph;
  if (result->drawing != GMR_DRAW_FOREST || !graph->rows.sources) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "only a forest of a graph that keeps its rows has any");
  }
  gmr_input_rows forest = {result->row_count, (uint32_t *)result->columns[0].data,
                           (uint32_t *)result->columns[1].data,
                           graph->weighted ? (double *)result->columns[2].data : NULL};
  return gmr_find_forest_rows(&graph->rows, graph->ids.count, &forest, rows);
}

gmr_status gmr_forest_rows(gmr_context *context, const gmr_result *forest, uint64_t *rows) {
  int entered = gmr_enter(context);
  return gmr_leave(context, entered, find_rows(forest, rows));
}

typedef struct {
  const gmr_result *result;
  size_t column;
} word_column;

static const char *word_at(const void *from, uint64_t row, gmr_scratch *scratch) {
  const word_column *words = from;
  return gmr_result_text(words->result, row, words->column, scratch);
}

gmr_status gmr_result_to_arrow(const gmr_result *result, struct ArrowArrayStream *stream) {
  gmr_export *table = gmr_export_create(result->column_count, result->row_count);
  bool ok = table != NULL;
  for (size_t i = 0; ok && i < result->column_count; i++) {
    const gmr_column *own = &result->columns[i];
    ok = own->type == GMR_TYPE_VERTEX ? gmr_export_ids(table, own->name, result->graph, own->data)
         : own->type == GMR_TYPE_WORD
             ? gmr_export_texts(table, own->name, word_at, &(word_column){result, i})
             : gmr_export_numbers(table, own->name, own->type, own->data);
  }
  return gmr_export_finish(table, ok, stream);
}
