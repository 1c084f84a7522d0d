// What a program is told: one JSON object. docs/command-line.md lists the keys.
#include <inttypes.h>
#include <math.h>

#include "host/cli/cli.h"

static const char *truth(bool value) {
  return value ? "true" : "false";
}

static void print_member(FILE *stream, const char *before, const char *name, const char *text) {
  fputs(before, stream);
  print_json_text(stream, name);
  fputs(": ", stream);
  if (text) print_json_text(stream, text);
}

static void print_size(FILE *stream, const gmr_graph *graph) {
  fprintf(stream, "{\"vertices\": %u, \"edges\": %" PRIu64, gmr_graph_vertex_count(graph),
          gmr_graph_edge_count(graph));
}

static void print_facts(FILE *stream, const gmr_result *result) {
  const gmr_fact *fact = NULL;
  for (size_t i = 0; (fact = gmr_result_fact(result, i)); i++) {
    gmr_scratch scratch;
    const char *text = fact->kind == GMR_FACT_FLAG ? truth(fact->value != 0)
                                                   : gmr_number_text(fact->value, &scratch);
    print_member(stream, ", ", fact->name, isfinite(fact->value) ? NULL : text);
    if (isfinite(fact->value)) fputs(text, stream);
  }
}

static void print_top(FILE *stream, const outcome *done) {
  fputs(", \"top\": [", stream);
  for (size_t i = 0; i < done->top_count; i++) {
    const gmr_column *column = NULL;
    for (size_t at = 0; (column = gmr_result_column(done->result, at)); at++) {
      gmr_scratch scratch;
      const char *text = gmr_result_text(done->result, done->top[i], at, &scratch);
      bool is_number = column->type < GMR_TYPE_VERTEX && text[*text == '-'] <= '9';
      print_member(stream, at ? ", " : i ? ", {" : "{", column->name, is_number ? NULL : text);
      if (is_number) fputs(text, stream);
    }
    fputc('}', stream);
  }
  fputc(']', stream);
}

static void print_rounds(FILE *stream, const gmr_result *result) {
  fputs(", \"stats\": [", stream);
  const gmr_round_stats *round = NULL;
  for (size_t i = 0; (round = gmr_result_round(result, i)); i++) {
    fprintf(stream,
            "%s{\"map\": \"%s\", \"shuffle\": \"%s\", \"pairs\": %" PRIu64 ", \"bytes\": %" PRIu64
            ", \"largest_input\": %" PRIu64 ", \"bytes_exchanged\": %" PRIu64
            ", \"seconds\": %.6f}",
            i ? ", " : "", round->name, round->shuffle, round->pairs, round->bytes,
            round->largest_input, round->bytes_exchanged, round->seconds);
  }
  fputc(']', stream);
}

static void print_seconds(FILE *stream, const outcome *done) {
  const gmr_report *report = gmr_result_report(done->result);
  fprintf(stream,
          ", \"seconds\": {\"read\": %.6f, \"stage\": %.6f, \"compute\": %.6f, \"write\": %.6f, "
          "\"startup\": %.6f",
          report->read_seconds, report->stage_seconds, report->compute_seconds, done->write_seconds,
          report->startup_seconds);
  if (done->asked->repeat) fputs(", \"repeats\": [", stream);
  for (uint32_t run = 1; run < done->asked->repeat; run++) {
    fprintf(stream, "%s%.6f", run > 1 ? ", " : "", done->repeats[run - 1]);
  }
  fputs(done->asked->repeat ? "]}" : "}", stream);
}

void print_json_summary(FILE *stream, const outcome *done) {
  const gmr_report *report = gmr_result_report(done->result);
  if (done->graph) print_size(stream, done->graph);
  if (!done->graph) fprintf(stream, "{\"lines\": %" PRIu64, report->lines);
  print_facts(stream, done->result);
  print_member(stream, ", ", "algorithm", report->algorithm);
  print_member(stream, ", ", "device", report->device);
  print_member(stream, ", ", "device_reason", report->device_reason);
  fprintf(stream,
          ", \"ranks\": %d, \"rounds\": %" PRIu64 ", \"resumed_rounds\": %" PRIu64
          ", \"rows\": %" PRIu64 ", \"peak_memory\": %" PRIu64 ", \"bytes_exchanged\": %" PRIu64
          ", \"bytes_spilled\": %" PRIu64 ", \"verified\": %s",
          done->ranks, report->rounds, report->resumed_rounds, gmr_result_row_count(done->result),
          report->peak_memory, report->bytes_exchanged, report->bytes_spilled,
          truth(report->verified));
  print_seconds(stream, done);
  if (done->top_count > 0) print_top(stream, done);
  if (done->asked->context.stats) print_rounds(stream, done->result);
  fputs("}\n", stream);
}

void print_json_info(FILE *stream, const gmr_graph *graph) {
  print_size(stream, graph);
  fprintf(stream,
          ", \"directed\": %s, \"weighted\": %s, \"labelled\": %s, \"ids\": \"%s\", \"format\": "
          "\"%s\", \"notes\": [",
          truth(gmr_graph_is_directed(graph)), truth(gmr_graph_is_weighted(graph)),
          truth(gmr_graph_label(graph, 0) != NULL),
          gmr_graph_integer_ids(graph, NULL) == GMR_TYPE_WORD ? "text" : "integers",
          gmr_graph_format(graph));
  for (size_t i = 0; gmr_graph_note(graph, i); i++) {
    if (i > 0) fputs(", ", stream);
    print_json_text(stream, gmr_graph_note(graph, i));
  }
  fputs("]}\n", stream);
}

void print_json_devices(FILE *stream) {
  gmr_device_info info;
  fputs("{\"devices\": [", stream);
  for (int index = 0; gmr_device_describe(index, &info); index++) {
    print_member(stream, index ? ", {" : "{", "name", info.name);
    print_member(stream, ", ", "description", info.description);
    fprintf(stream, ", \"memory\": %" PRIu64 ", \"usable\": %s}", info.memory, truth(info.usable));
  }
  fputs("]}\n", stream);
}
