// The public calls that make graphs, and that write graphs and results, each within its context.
#include <omp.h>

#include "graphs/agreement.h"
#include "graphs/io.h"
#include "host/engine/context.h"
#include "host/results/result.h"

static bool is_choice(gmr_choice choice) {
  return choice == GMR_DETECT || choice == GMR_YES || choice == GMR_NO;
}

static bool read_graph(gmr_graph *graph, const char *const *inputs, size_t count,
                       const gmr_read_options *given, const gmr_runtime *runtime) {
  gmr_read_options options = GMR_READ_DEFAULTS;
  if (!gmr_adopt_options(&options, given)) return false;
  if (!is_choice(options.directed) || !is_choice(options.header)) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "`directed` and `header` take a gmr_choice");
  }
  if (options.decimal && !gmr_is_one_of(options.decimal, ".,")) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "the decimal mark must be '.' or ','");
  }
  if (gmr_is_digit(options.delimiter) || gmr_is_one_of(options.delimiter, "\"\r\n")) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "a digit, a quote or a line end cannot be the delimiter");
  }
  if (count == 0) return gmr_fail(GMR_ERROR_ARGUMENT, "there is no input");
  if (!gmr_same_reading(runtime->cluster, inputs, count, &options)) return false;
  for (size_t i = 0; i < count; i++) {
    if (strncmp(inputs[i], "gen:", 4) != 0) continue;
    return count == 1 ? gmr_generate(graph, inputs[i] + 4, &options, runtime)
                      : gmr_fail(GMR_ERROR_ARGUMENT, "a generator must be the only input");
  }
  return gmr_read_files(graph, inputs, count, &options, runtime);
}

gmr_status gmr_graph_read(gmr_context *context, const char *const *inputs, size_t count,
                          const gmr_read_options *options, gmr_graph **graph) {
  double started = omp_get_wtime();
  int entered = gmr_enter(context);
  gmr_graph *made = gmr_graph_create();
  gmr_before_reading(context);
  bool ok = made && read_graph(made, inputs, count, options, &context->runtime);
  gmr_status status = gmr_leave_with_graph(context, entered, ok, made, started, graph);
  gmr_after_reading(context);
  return status;
}

gmr_status gmr_graph_from_arrays(gmr_context *context, const gmr_arrays *arrays,
                                 gmr_graph **graph) {
  double started = omp_get_wtime();
  int entered = gmr_enter(context);
  gmr_arrays own = GMR_ARRAYS_DEFAULTS;
  gmr_graph *made = gmr_graph_create();
  bool ok = made && gmr_adopt_options(&own, arrays) &&
            gmr_cluster_same(&context->cluster, own.directed, "arrays' direction") &&
            gmr_adopt_arrays(made, &own, &context->runtime);
  return gmr_leave_with_graph(context, entered, ok, made, started, graph);
}

gmr_status gmr_graph_write(gmr_context *context, const gmr_graph *graph, const char *path,
                           const char *format) {
  int entered = gmr_enter(context);
  gmr_graph whole;
  bool ok = gmr_gather_graph(&context->cluster, graph, &whole) &&
            (context->cluster.rank > 0 || gmr_write_graph(&whole, path, format, &context->runtime));
  gmr_free_gathered(&whole);
  return gmr_leave(context, entered, ok);
}

gmr_status gmr_result_write(gmr_context *context, const gmr_result *result, const char *path,
                            const char *format) {
  int entered = gmr_enter(context);
  return gmr_leave(context, entered, gmr_write_result(result, path, format, &context->runtime));
}

gmr_status gmr_output_check(gmr_context *context, const char *path, const char *format,
                            gmr_output_kind kind) {
  int entered = gmr_enter(context);
  return gmr_leave(context, entered, gmr_check_output(path, format, kind, &context->runtime));
}
