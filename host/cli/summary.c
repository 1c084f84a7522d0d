// What a person is told.
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "host/cli/cli.h"

static gmr_scratch grouped(uint64_t count) {
  gmr_scratch digits;
  gmr_scratch text = {{0}};
  int length = snprintf(digits.text, sizeof digits.text, "%" PRIu64, count);
  for (int from = 0, to = 0; from < length; from++) {
    if (from > 0 && (length - from) % 3 == 0) text.text[to++] = ',';
    text.text[to++] = digits.text[from];
  }
  return text;
}

static double score(const gmr_column *column, uint64_t row) {
  return column->type == GMR_TYPE_DOUBLE ? ((const double *)column->data)[row]
                                         : ((const uint32_t *)column->data)[row];
}

static int by_score(const void *left, const void *right, void *column) {
  uint64_t a = *(const uint64_t *)left;
  uint64_t b = *(const uint64_t *)right;
  if (score(column, a) != score(column, b)) return score(column, a) > score(column, b) ? -1 : 1;
  return a < b ? -1 : 1;
}

// The highest ranks or the largest sizes, and otherwise the first rows. Candidates gather until
// there are twice as many as wanted, and the worse half then goes.
bool choose_top_rows(outcome *done) {
  uint64_t rows = gmr_result_row_count(done->result);
  size_t wanted = done->top_count = done->asked->top < rows ? done->asked->top : rows;
  uint64_t *top = done->top = malloc((2 * wanted + 1) * sizeof *top);
  if (!top) return complain("out of memory");
  bool scored = !done->asked->sort && (done->asked->command->is_scored || done->asked->sizes);
  void *column = (void *)gmr_result_column(done->result, 1);
  size_t count = 0;
  double bar = -1;
  for (uint64_t row = 0; wanted && row < (scored ? rows : wanted); row++) {
    if (!scored || score(column, row) > bar) top[count++] = row;
    if (count < 2 * wanted) continue;
    qsort_r(top, count, sizeof *top, by_score, column);
    count = wanted;
    bar = score(column, top[count - 1]);
  }
  if (scored) qsort_r(top, count, sizeof *top, by_score, column);
  return true;
}

// Row `index` of those shown, where the header is -1. Labels follow the result's own columns.
static const char *shown_cell(const outcome *done, ptrdiff_t index, size_t column,
                              gmr_scratch *scratch) {
  const gmr_column *own = gmr_result_column(done->result, column);
  if (own) {
    return index < 0 ? own->name : gmr_result_text(done->result, done->top[index], column, scratch);
  }
  if (!done->has_every_vertex || !gmr_graph_label(done->graph, 0) ||
      !gmr_result_column(done->result, column - 1)) {
    return NULL;
  }
  if (index < 0) return "label";
  const uint32_t *vertices = gmr_result_column(done->result, 0)->data;
  uint64_t row = done->top[index];
  return gmr_graph_label(done->graph, vertices ? vertices[row] : (uint32_t)row);
}

static void print_rows(FILE *stream, const outcome *done) {
  enum { MOST_COLUMNS = 40 };
  int widths[MOST_COLUMNS] = {0};
  size_t count = 0;
  gmr_scratch scratch;
  for (; count < MOST_COLUMNS && shown_cell(done, -1, count, &scratch); count++) {
    for (ptrdiff_t index = -1; index < (ptrdiff_t)done->top_count; index++) {
      int width = print_safely(NULL, shown_cell(done, index, count, &scratch));
      widths[count] = width > widths[count] ? width : widths[count];
    }
  }
  fputc('\n', stream);
  for (ptrdiff_t index = -1; index < (ptrdiff_t)done->top_count; index++) {
    for (size_t column = 0; column < count; column++) {
      int width = print_safely(stream, shown_cell(done, index, column, &scratch));
      if (column + 1 < count) fprintf(stream, "%*s", widths[column] - width + 2, "");
    }
    fputc('\n', stream);
  }
  uint64_t more = gmr_result_row_count(done->result) - done->top_count;
  const char *advice = done->asked->output ? "" : "; -o FILE writes all";
  if (more) fprintf(stream, "... and %s more%s\n", grouped(more).text, advice);
}

static void print_rounds(FILE *stream, const gmr_result *result) {
  fprintf(stream, "\n%6s  %-20s %-8s %15s %15s %13s %10s\n", "round", "map", "shuffle", "pairs",
          "bytes", "largest input", "ms");
  const gmr_round_stats *round = NULL;
  for (size_t i = 0; (round = gmr_result_round(result, i)); i++) {
    fprintf(stream, "%6zu  %-20s %-8s %15s %15s %13s %10.3f\n",
            i + 1 + gmr_result_report(result)->resumed_rounds, round->name, round->shuffle,
            grouped(round->pairs).text, grouped(round->bytes).text,
            grouped(round->largest_input).text, 1000 * round->seconds);
  }
}

static void print_facts(FILE *stream, const gmr_result *result) {
  const gmr_fact *fact = NULL;
  for (size_t i = 0; (fact = gmr_result_fact(result, i)); i++) {
    char name[256];
    snprintf(name, sizeof name, "%s", fact->name);
    for (char *at = name; (at = strchr(at, '_'));) *at = ' ';
    int width = print_safely(stream, name);
    gmr_scratch text;
    gmr_number_text(fact->value, &text);
    if (fact->kind == GMR_FACT_COUNT && fact->value >= 0 && fact->value < 0x1p64 &&
        fact->value == trunc(fact->value)) {
      text = grouped((uint64_t)fact->value);
    }
    fprintf(stream, "%*s%s\n", width < 14 ? 14 - width : 1, "",
            fact->kind != GMR_FACT_FLAG ? text.text
            : fact->value != 0          ? "yes"
                                        : "no");
  }
}

static void print_size(FILE *stream, const gmr_graph *graph) {
  fprintf(stream, "graph         %s vertices, %s edges\n",
          grouped(gmr_graph_vertex_count(graph)).text, grouped(gmr_graph_edge_count(graph)).text);
}

static void print_seconds(FILE *stream, const outcome *done) {
  const gmr_report *report = gmr_result_report(done->result);
  fprintf(stream, "seconds       read %.3f, stage %.3f, compute %.3f, write %.3f, startup %.3f\n",
          report->read_seconds, report->stage_seconds, report->compute_seconds, done->write_seconds,
          report->startup_seconds);
  for (uint32_t run = 1; run < done->asked->repeat; run++) {
    fprintf(stream, "%s%.3f%s", run == 1 ? "repeats       " : "", done->repeats[run - 1],
            run + 1 < done->asked->repeat ? ", " : "\n");
  }
}

static void print_spilled(FILE *stream, uint64_t bytes) {
  const char *unit = "KMGTP";
  double size = (double)bytes / 1024;
  for (; size >= 1024 && unit[1]; unit++) size /= 1024;
  fprintf(stream, "spilled       %.1f %ciB to temporary files\n", size, *unit);
}

void print_summary(FILE *stream, const outcome *done) {
  const gmr_report *report = gmr_result_report(done->result);
  if (done->graph) print_size(stream, done->graph);
  if (!done->graph) fprintf(stream, "lines         %s\n", grouped(report->lines).text);
  print_facts(stream, done->result);
  fputs("ran           ", stream);
  print_safely(stream, report->algorithm);
  fprintf(stream, ", %s round%s, on %s", grouped(report->rounds).text,
          report->rounds == 1 ? "" : "s", report->device);
  if (done->ranks > 1) fprintf(stream, " with %d ranks", done->ranks);
  if (*report->device_reason) {
    fputs(" (", stream);
    print_safely(stream, report->device_reason);
    fputc(')', stream);
  }
  if (report->resumed_rounds) {
    fprintf(stream, "\nresumed       after round %s", grouped(report->resumed_rounds).text);
  }
  fputc('\n', stream);
  if (report->bytes_spilled) print_spilled(stream, report->bytes_spilled);
  print_seconds(stream, done);
  if (report->verified) {
    fprintf(stream, "verified      yes%s\n", done->has_doubts ? ", but see the warnings" : "");
  }
  if (done->top_count > 0) print_rows(stream, done);
  if (done->asked->context.stats) print_rounds(stream, done->result);
}

void print_info(FILE *stream, const gmr_graph *graph, bool with_notes) {
  print_size(stream, graph);
  fprintf(stream, "edges         %s, %s\n",
          gmr_graph_is_directed(graph) ? "directed" : "undirected",
          gmr_graph_is_weighted(graph) ? "weighted" : "unweighted");
  if (!with_notes) return;
  fprintf(stream, "format        %s\n", gmr_graph_format(graph));
  uint32_t count = gmr_graph_vertex_count(graph);
  if (count > 0) {
    gmr_scratch scratch;
    fprintf(stream, "ids           %s, from ",
            gmr_graph_integer_ids(graph, NULL) == GMR_TYPE_WORD ? "text" : "integers");
    print_safely(stream, gmr_graph_id(graph, 0, &scratch));
    fputs(" to ", stream);
    print_safely(stream, gmr_graph_id(graph, count - 1, &scratch));
    fputs(gmr_graph_label(graph, 0) ? ", with labels\n" : "\n", stream);
  }
  for (size_t i = 0; gmr_graph_note(graph, i); i++) {
    fputs("note          ", stream);
    print_safely(stream, gmr_graph_note(graph, i));
    fputc('\n', stream);
  }
}

void print_devices(FILE *stream) {
  gmr_device_info info;
  for (int index = 0; gmr_device_describe(index, &info); index++) {
    fprintf(stream, "%-8s%s%s", info.name, info.usable ? "" : "unusable: ", info.description);
    if (info.usable) fprintf(stream, ", %.1f GiB", (double)info.memory / (1 << 30));
    fputc('\n', stream);
  }
}
