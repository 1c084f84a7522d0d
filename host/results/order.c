#include "host/results/order.h"

#include <math.h>

#include "base/number.h"
#include "base/sort.h"
#include "graphmr/items.h"
#include "host/results/words.h"

#define LAST UINT64_MAX
#define SIGN (1ULL << 63)

static uint64_t key_of_real(double real) {
  uint64_t bits = gmr_real_bits(real == 0 ? 0 : real);
  return isnan(real) ? LAST : bits & SIGN ? bits : ~(bits | SIGN);
}

uint64_t gmr_row_key(const gmr_criterion *by, uint64_t row) {
  const void *data = by->column->data;
  switch (by->column->type) {
    case GMR_TYPE_INT32:
      return (uint64_t)((int64_t)INT32_MAX - ((const int32_t *)data)[row]);
    case GMR_TYPE_UINT32:
      return UINT32_MAX - ((const uint32_t *)data)[row];
    case GMR_TYPE_INT64:
      return ~(((const uint64_t *)data)[row] ^ SIGN);
    case GMR_TYPE_UINT64:
      return ~((const uint64_t *)data)[row];
    case GMR_TYPE_FLOAT:
      return key_of_real(((const float *)data)[row]);
    case GMR_TYPE_DOUBLE:
      return key_of_real(((const double *)data)[row]);
    default: {
      uint32_t name = gmr_name_at(by->column, row);
      if (name == GMR_NO_VERTEX) return UINT32_MAX;
      return UINT32_MAX - 1 - (by->places ? by->places[name] : name);
    }
  }
}

// ---- The column ----

static int compare_texts(const void *left, const void *right, void *texts) {
  return strcmp(gmr_text_at(texts, *(const uint32_t *)left),
                gmr_text_at(texts, *(const uint32_t *)right));
}

// Equal texts have equal places.
static uint32_t *place_texts(const gmr_texts *texts, uint32_t count) {
  uint32_t *order = gmr_allocate(count, sizeof *order);
  uint32_t *places = order ? gmr_allocate(count, sizeof *places) : NULL;
  for (uint32_t i = 0; places && i < count; i++) order[i] = i;
  if (places) qsort_r(order, count, sizeof *order, compare_texts, (void *)texts);
  for (uint32_t i = 0, place = 0; places && i < count; i++) {
    place += i > 0 && compare_texts(&order[i - 1], &order[i], (void *)texts) != 0;
    places[order[i]] = place;
  }
  free(order);
  return places;
}

static bool refuse_column(const gmr_result *result, const char *wanted) {
  gmr_buffer names = {0};
  for (size_t i = 0; gmr_heading(result, i); i++) {
    gmr_put_format(&names, "%s%s", i ? ", " : "the columns are ", gmr_heading(result, i));
  }
  if (!result->column_count) gmr_put_text(&names, "this result has no rows");
  gmr_span all = gmr_buffer_span(&names);
  gmr_record_error(GMR_ERROR_ARGUMENT, "there is no column '%s' to sort by; %.*s",
                   gmr_excerpt_of(gmr_span_of(wanted)).text, (int)gmr_span_size(all), all.begin);
  free(names.data);
  return names.failed ? gmr_fail_memory() : false;
}

bool gmr_find_criterion(const gmr_result *result, const char *column, gmr_criterion *by) {
  uint64_t index = 0;
  while (gmr_heading(result, index) && strcmp(gmr_heading(result, index), column) != 0) index++;
  if (!gmr_heading(result, index) &&
      !(gmr_parse_unsigned(gmr_span_of(column), &index) && gmr_heading(result, --index))) {
    return refuse_column(result, column);
  }
  bool is_label = index >= result->column_count;
  by->column = &result->columns[is_label ? index - result->column_count : index];
  if (is_label) return (by->places = place_texts(&result->graph->labels, result->graph->ids.count));
  return by->column->type != GMR_TYPE_WORD || gmr_words_are_ordered(result, by->column) ||
         (by->places = place_texts(&result->words.texts, result->words.count));
}

// ---- The rows ----

// Starts the rows in the order that ties are to keep. Few results, such as a route, are not in it.
static bool order_by_id(const gmr_result *result, uint64_t first, uint64_t count,
                        gmr_sortable rows) {
  bool falls = false;
#pragma omp parallel for num_threads(gmr_threads_for(count)) reduction(|| : falls)
  for (uint64_t i = 0; i < count; i++) {
    ((uint64_t *)rows.values)[i] = first + i;
    if (!gmr_ties_go_by_id(result)) continue;
    rows.keys[i] = gmr_name_at(result->columns, first + i);
    falls = falls || (i > 0 && rows.keys[i] < gmr_name_at(result->columns, first + i - 1));
  }
  return !falls || gmr_sort(rows, count, sizeof(uint64_t));
}

uint64_t *gmr_order_rows(const gmr_result *result, const gmr_criterion *by, uint64_t first,
                         uint64_t count) {
  uint64_t *keys = gmr_allocate(count, sizeof *keys);
  uint64_t *order = gmr_allocate(count, sizeof *order);
  bool ok = keys && order && order_by_id(result, first, count, (gmr_sortable){keys, order});
  if (ok) {
#pragma omp parallel for num_threads(gmr_threads_for(count))
    for (uint64_t place = 0; place < count; place++) keys[place] = gmr_row_key(by, order[place]);
  }
  ok = ok && gmr_sort((gmr_sortable){keys, order}, count, sizeof *order);
  gmr_release(keys);
  if (ok) return order;
  free(order);
  return NULL;
}
