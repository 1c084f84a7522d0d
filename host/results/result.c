#include "host/results/result.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "graphmr/items.h"

gmr_result *gmr_result_create(const char *algorithm, const char *device, const gmr_graph *graph,
                              const gmr_lines *lines, gmr_drawing drawing) {
  gmr_result *result = gmr_allocate_zeroed(1, sizeof *result);
  if (!result) return NULL;
  snprintf(result->device, sizeof result->device, "%s", device);
  result->report = (gmr_report){gmr_copy_text(algorithm), result->device, result->device_reason};
  result->drawing = drawing;
  const gmr_buffer *files = graph ? &graph->files : &lines->ids;
  gmr_put_bytes(&result->files, files->data, files->size);
  bool ok = result->report.algorithm && !result->files.failed;
  if (graph) {
    result->graph = gmr_graph_retain(graph);
    result->report.read_seconds = graph->read_seconds;
  }
  if (ok) return result;
  gmr_result_free(result);
  return NULL;
}

gmr_result *gmr_result_borrow(const gmr_result *result) {
  gmr_result *copy = gmr_allocate_zeroed(1, sizeof *copy);
  if (!copy) return NULL;
  size_t shared = offsetof(gmr_result, unsorted);  // other threads may be counting before it
  memcpy((char *)copy + shared, (const char *)result + shared, sizeof *copy - shared);
  copy->unsorted = (gmr_result *)result;
  copy->unsorted->borrowers++;
  for (size_t i = 0; i < copy->column_count; i++) gmr_set_cells(copy, i, (gmr_region){0});
  return copy;
}

bool gmr_result_take_words(gmr_result *result, gmr_words *words) {
  uint64_t end = gmr_store_size(&words->bytes);
  if (!gmr_store_put(&words->starts, &end, sizeof end)) return false;
  gmr_region *blocks = result->word_regions;
  blocks[0] = gmr_store_take(&words->starts);
  blocks[1] = blocks[0].data ? gmr_store_take(&words->bytes) : (gmr_region){0};
  result->words = (gmr_ids){GMR_IDS_TEXT, words->count, .texts = {blocks[0].data, blocks[1].data}};
  return blocks[1].data != NULL;
}

static void free_borrower(gmr_result *result) {
  for (size_t i = 0; i < GMR_LENGTH(result->word_regions); i++) {
    gmr_region own = result->word_regions[i];
    if (own.data != result->unsorted->word_regions[i].data) gmr_free_region(own);
  }
  gmr_result_free(result->unsorted);
  free(result);
}

void gmr_result_free(gmr_result *result) {
  if (!result || result->borrowers-- > 0) return;
  for (size_t i = 0; i < result->column_count; i++) gmr_free_region(result->regions[i]);
  if (result->unsorted) {
    free_borrower(result);
    return;
  }
  for (size_t i = 0; i < result->column_count; i++) free((void *)result->columns[i].name);
  for (size_t i = 0; i < result->fact_count; i++) free((void *)result->facts[i].name);
  free((void *)result->report.algorithm);
  free(result->rounds.data);
  free(result->files.data);
  if (result->graph) gmr_ids_free(&result->words);
  gmr_free_region(result->word_regions[0]);
  gmr_free_region(result->word_regions[1]);
  gmr_graph_free(result->graph);
  free(result);
}

size_t gmr_labelled_columns(const gmr_result *result) {
  bool labelled = result->graph && result->graph->labels.starts && result->column_count &&
                  result->columns[0].type == GMR_TYPE_VERTEX;
  return labelled ? 1 + gmr_rows_are_edges(result) : 0;
}

const char *gmr_heading(const gmr_result *result, size_t index) {
  if (index < result->column_count) return result->columns[index].name;
  index -= result->column_count;
  if (index >= gmr_labelled_columns(result)) return NULL;
  return !gmr_rows_are_edges(result) ? "label" : index == 0 ? "source_label" : "target_label";
}

void gmr_pass_row(const gmr_result *result, uint64_t row) {
  enum { ROWS = 1 << 14 };
  for (size_t i = 0; row % ROWS == ROWS - 1 && i < result->column_count; i++) {
    gmr_region cells = result->regions[i];
    if (cells.mapped) gmr_drop_pages(cells.data, cells.mapped);
  }
}

uint64_t gmr_result_row_count(const gmr_result *result) {
  return result->row_count;
}

const gmr_column *gmr_result_column(const gmr_result *result, size_t index) {
  return index < result->column_count ? &result->columns[index] : NULL;
}

const gmr_fact *gmr_result_fact(const gmr_result *result, size_t index) {
  return index < result->fact_count ? &result->facts[index] : NULL;
}

const gmr_round_stats *gmr_result_round(const gmr_result *result, size_t index) {
  return index < result->rounds.size / sizeof(gmr_round_stats)
             ? (const gmr_round_stats *)result->rounds.data + index
             : NULL;
}

double gmr_result_value(const gmr_result *result, const char *name) {
  for (size_t i = 0; i < result->fact_count; i++) {
    if (strcmp(result->facts[i].name, name) == 0) return result->facts[i].value;
  }
  return NAN;
}

const gmr_report *gmr_result_report(const gmr_result *result) {
  return &result->report;
}

char *gmr_print_cell(char *at, const gmr_column *column, uint64_t row) {
  switch (column->type) {
    case GMR_TYPE_INT32:
      return gmr_print_signed(at, ((const int32_t *)column->data)[row]);
    case GMR_TYPE_INT64:
      return gmr_print_signed(at, ((const int64_t *)column->data)[row]);
    case GMR_TYPE_FLOAT:
      return gmr_print_real(at, ((const float *)column->data)[row]);
    case GMR_TYPE_DOUBLE:
      return gmr_print_real(at, ((const double *)column->data)[row]);
    default:
      return gmr_print_unsigned(
          at, gmr_word_at(column->data, (uint32_t)gmr_type_size(column->type), row));
  }
}

const char *gmr_result_text(const gmr_result *result, uint64_t row, size_t column,
                            gmr_scratch *scratch) {
  if (row >= result->row_count || column >= result->column_count) return NULL;
  const gmr_column *cells = &result->columns[column];
  if (!gmr_is_name(cells)) {
    *gmr_print_cell(scratch->text, cells, row) = '\0';
    return scratch->text;
  }
  uint32_t name = gmr_name_at(cells, row);
  return name == GMR_NO_VERTEX
             ? ""
             : gmr_id_text(cells->type == GMR_TYPE_WORD ? &result->words : &result->graph->ids,
                           name, scratch);
}
