// Orders a result's rows by a column. Each row gets a key of 64 bits, which rises as its cell
// falls.
#include <math.h>

#include "base/number.h"
#include "base/sort.h"
#include "graphmr/items.h"
#include "host/results/result.h"

#define LAST UINT64_MAX
#define SIGN (1ULL << 63)

typedef struct {
  const gmr_column *column;
  uint32_t *places;  // of each vertex or word in the order of some text; NULL if it is its number
} criterion;

static uint64_t key_of_real(double real) {
  uint64_t bits = gmr_real_bits(real == 0 ? 0 : real);
  return isnan(real) ? LAST : bits & SIGN ? bits : ~(bits | SIGN);
}

static uint64_t key_of(const criterion *by, uint64_t row) {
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

static bool find_criterion(const gmr_result *result, const char *wanted, criterion *by) {
  uint64_t index = 0;
  while (gmr_heading(result, index) && strcmp(gmr_heading(result, index), wanted) != 0) index++;
  if (!gmr_heading(result, index) &&
      !(gmr_parse_unsigned(gmr_span_of(wanted), &index) && gmr_heading(result, --index))) {
    return refuse_column(result, wanted);
  }
  bool is_label = index >= result->column_count;
  by->column = &result->columns[is_label ? index - result->column_count : index];
  if (is_label) return (by->places = place_texts(&result->graph->labels, result->graph->ids.count));
  // The words of lines are numbered in their order, but not so a graph job's categories.
  return by->column->type != GMR_TYPE_WORD || !result->graph ||
         (by->places = place_texts(&result->words.texts, result->words.count));
}

// ---- The rows ----

// Starts the rows in the order that ties are to keep. Only a route is not in it already.
static bool order_by_id(const gmr_result *result, gmr_sortable rows) {
  const gmr_column *first = &result->columns[0];
  bool falls = false;
#pragma omp parallel for num_threads(gmr_threads_for(result->row_count)) reduction(|| : falls)
  for (uint64_t row = 0; row < result->row_count; row++) {
    ((uint64_t *)rows.values)[row] = row;
    if (first->type != GMR_TYPE_VERTEX) continue;
    rows.keys[row] = gmr_name_at(first, row);
    falls = falls || (row > 0 && rows.keys[row] < gmr_name_at(first, row - 1));
  }
  return !falls || gmr_sort(rows, result->row_count, sizeof(uint64_t));
}

// For each place, the row that goes there.
static uint64_t *order_rows(const gmr_result *result, const criterion *by) {
  uint64_t count = result->row_count;
  uint64_t *keys = gmr_allocate(count, sizeof *keys);
  uint64_t *order = gmr_allocate(count, sizeof *order);
  bool ok = keys && order && order_by_id(result, (gmr_sortable){keys, order});
  if (ok) {
#pragma omp parallel for num_threads(gmr_threads_for(count))
    for (uint64_t place = 0; place < count; place++) keys[place] = key_of(by, order[place]);
  }
  ok = ok && gmr_sort((gmr_sortable){keys, order}, count, sizeof *order);
  free(keys);
  if (ok) return order;
  free(order);
  return NULL;
}

static void *gather(const gmr_column *column, const uint64_t *order, uint64_t count) {
  uint32_t size = (uint32_t)gmr_type_size(column->type);
  void *data = gmr_allocate(count, size);
  if (!data) return NULL;
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint64_t place = 0; place < count; place++) {
    uint64_t row = order[place];
    gmr_set_word(data, size, place, column->data ? gmr_word_at(column->data, size, row) : row);
  }
  return data;
}

gmr_result *gmr_sort_result(const gmr_result *result, const char *column) {
  result = gmr_unsorted(result);
  criterion by = {0};
  uint64_t *order = find_criterion(result, column, &by) ? order_rows(result, &by) : NULL;
  gmr_result *sorted = order ? gmr_result_borrow(result) : NULL;
  for (size_t i = 0; sorted && i < result->column_count; i++) {
    sorted->columns[i].data = gather(&result->columns[i], order, result->row_count);
    if (sorted->columns[i].data) continue;
    gmr_result_free(sorted);
    sorted = NULL;
  }
  free(by.places);
  free(order);
  return sorted;
}
