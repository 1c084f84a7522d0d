#include "host/results/sort.h"

#include "host/results/order.h"
#include "host/results/words.h"
#include "host/spill/merged.h"

enum { LEAST_BYTES = 1 << 20, KEY_BITS = 64, ID_BITS = 32, ROW_BITS = 42, DIGIT_BITS = 7 };

static uint32_t size_of(const gmr_column *column) {
  return (uint32_t)gmr_type_size(column->type);
}

static uint64_t cell_at(const gmr_column *column, uint64_t row) {
  return column->data ? gmr_word_at(column->data, size_of(column), row) : row;
}

// ---- In memory ----

static void *gather(const gmr_column *from, const uint64_t *order, uint64_t count) {
  void *data = gmr_allocate(count, size_of(from));
  if (!data) return NULL;
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint64_t place = 0; place < count; place++) {
    gmr_set_word(data, size_of(from), place, cell_at(from, order[place]));
  }
  return data;
}

static bool sort_in_memory(const gmr_result *result, const gmr_criterion *by, gmr_result *sorted) {
  uint64_t *order = gmr_order_rows(result, by, 0, result->row_count);
  bool ok = order != NULL;
  for (size_t i = 0; ok && i < result->column_count; i++) {
    gmr_set_cells(sorted, i, (gmr_region){gather(&result->columns[i], order, result->row_count)});
    ok = sorted->columns[i].data != NULL;
  }
  free(order);
  return ok;
}

// ---- Through temporary files ----
// A record's key is a text that orders as its row does, and its value is the row's cells. Words
// that lie in a file would take a seek each once sorted, so their texts travel at the key's end,
// and their cells hold the texts' sizes. The copy then has a word for each cell, in row order.

typedef struct {
  const gmr_result *result;
  const gmr_criterion *by;
  uint64_t bytes;
  bool carries_texts;
  gmr_runs runs;
  gmr_buffer records;
  gmr_buffer starts;  // of each record, and of the next
  gmr_byte_store columns[GMR_MAX_RESULT_COLUMNS];
  gmr_words words;
  gmr_word_reader reader;
} row_sorter;

static bool carries(const row_sorter *sorter, const gmr_column *column) {
  return sorter->carries_texts && column->type == GMR_TYPE_WORD;
}

// A text has no zero byte, so each holds 7 bits.
static char *put_digits(char *at, uint64_t number, int bits) {
  for (bits -= DIGIT_BITS; bits > 0; bits -= DIGIT_BITS) *at++ = (char)(0x80 | number >> bits);
  *at = (char)(0x80 | number << -bits);
  return at + 1;
}

static size_t count_digits(const gmr_result *result) {
  return gmr_divide_up(KEY_BITS, DIGIT_BITS) + gmr_divide_up(ROW_BITS, DIGIT_BITS) +
         gmr_ties_go_by_id(result) * gmr_divide_up(ID_BITS, DIGIT_BITS);
}

static void put_record(row_sorter *sorter, uint64_t row) {
  const gmr_result *result = sorter->result;
  gmr_buffer *records = &sorter->records;
  gmr_scratch digits;
  char *end = put_digits(digits.text, gmr_row_key(sorter->by, row), KEY_BITS);
  if (gmr_ties_go_by_id(result)) end = put_digits(end, gmr_name_at(result->columns, row), ID_BITS);
  gmr_put_bytes(records, digits.text, (size_t)(put_digits(end, row, ROW_BITS) - digits.text));
  char cells[(GMR_MAX_RESULT_COLUMNS + 1) * sizeof(uint64_t)];
  char *at = cells;
  for (size_t i = 0; i < result->column_count; i++) {
    const gmr_column *column = &result->columns[i];
    uint64_t cell = cell_at(column, row);
    if (carries(sorter, column)) {
      const char *text = gmr_read_word(&sorter->reader, result, i, row);
      cell = strlen(text);
      sorter->runs.longest = gmr_max(sorter->runs.longest, cell);
      gmr_put_bytes(records, text, cell);
    }
    memcpy(at, &cell, sizeof cell);
    at += size_of(column);
  }
  gmr_put_bytes(records, &(uint64_t){0}, sizeof(uint64_t) - records->size % sizeof(uint64_t));
  gmr_put_bytes(records, cells, gmr_payload_words(sorter->runs.shape) * sizeof(uint64_t));
  gmr_put_bytes(&sorter->starts, &(uint64_t){records->size}, sizeof(uint64_t));
  gmr_pass_row(result, row);
}

// Makes a run of as many rows as fit, from `*next`.
static bool make_run(row_sorter *sorter, uint64_t *next) {
  uint64_t first = *next;
  sorter->records.size = sorter->starts.size = 0;
  gmr_put_bytes(&sorter->starts, &(uint64_t){0}, sizeof(uint64_t));
  while (*next < sorter->result->row_count &&
         sorter->records.size + sorter->starts.size + (*next - first) * GMR_ORDERING_BYTES <
             sorter->bytes) {
    put_record(sorter, (*next)++);
  }
  if (sorter->records.failed || sorter->starts.failed) return gmr_fail_memory();
  uint64_t *order = gmr_order_rows(sorter->result, sorter->by, first, *next - first);
  bool ok = order != NULL;
  for (uint64_t place = 0; ok && place < *next - first; place++) {
    const uint64_t *start = (const uint64_t *)sorter->starts.data + (order[place] - first);
    ok = gmr_store_put(sorter->runs.stores, sorter->records.data + *start, start[1] - *start);
  }
  gmr_release(order);
  return ok && gmr_end_runs(&sorter->runs);
}

static bool add_word(row_sorter *sorter, const char *text, size_t size) {
  gmr_buffer *terminated = &sorter->records;
  terminated->size = 0;
  gmr_put_bytes(terminated, text, size);
  gmr_put_char(terminated, '\0');
  return !terminated->failed && gmr_add_word(&sorter->words, terminated->data);
}

static bool take_record(row_sorter *sorter, const gmr_record *record) {
  const gmr_result *result = sorter->result;
  const char *text = (const char *)record->words + count_digits(result);
  const char *at = (const char *)(record->words + record->key_words);
  for (size_t i = 0; i < result->column_count; i++) {
    const gmr_column *column = &result->columns[i];
    uint64_t cell = gmr_bits_of(at, size_of(column));
    if (carries(sorter, column)) {
      if (!add_word(sorter, text, cell)) return false;
      text += cell;
      cell = sorter->words.count - 1;
    }
    if (!gmr_store_put(&sorter->columns[i], &cell, size_of(column))) return false;
    at += size_of(column);
  }
  return true;
}

static bool merge_runs(row_sorter *sorter, const gmr_runtime *runtime) {
  gmr_merge *merge = gmr_open_merge(&sorter->runs, sorter->bytes / 2, runtime);
  gmr_record record = {0};
  bool ok = merge && gmr_next_record(merge, &record);
  while (ok && record.words) ok = take_record(sorter, &record) && gmr_next_record(merge, &record);
  gmr_close_merge(merge);
  return ok;
}

static bool hand_over(row_sorter *sorter, gmr_result *sorted) {
  for (size_t i = 0; i < sorted->column_count; i++) {
    gmr_set_cells(sorted, i, gmr_store_take(&sorter->columns[i]));
    if (!sorted->columns[i].data) return false;
  }
  return !sorter->carries_texts || gmr_result_take_words(sorted, &sorter->words);
}

static bool sort_through_files(row_sorter *sorter, uint32_t row_size, const gmr_runtime *runtime,
                               gmr_result *sorted) {
  gmr_allowance none = {0};
  sorter->words = gmr_no_words(&none);
  for (size_t i = 0; i < sorted->column_count; i++) sorter->columns[i] = (gmr_byte_store){&none};
  bool ok = gmr_open_runs(&sorter->runs, (gmr_record_shape){true, 0, row_size}, 1, &none);
  for (uint64_t next = 0; ok && next < sorted->row_count;) {
    ok = gmr_progress(runtime, "sorting", next, sorted->row_count) && make_run(sorter, &next);
  }
  gmr_release(sorter->records.data);
  gmr_release(sorter->starts.data);
  sorter->records = (gmr_buffer){0};
  ok = gmr_close_word_reader(&sorter->reader) && ok && merge_runs(sorter, runtime) &&
       hand_over(sorter, sorted);
  sorted->report.bytes_spilled += none.spilled;
  free(sorter->records.data);
  gmr_close_runs(&sorter->runs);
  gmr_empty_words(&sorter->words);
  for (size_t i = 0; i < sorted->column_count; i++) gmr_store_empty(&sorter->columns[i]);
  return ok;
}

static bool sort(const gmr_result *result, const gmr_criterion *by, uint64_t bytes,
                 const gmr_runtime *runtime, gmr_result *sorted) {
  uint32_t row_size = 0;
  uint64_t word_cells = 0;
  for (size_t i = 0; i < result->column_count; i++) {
    row_size += size_of(&result->columns[i]);
    word_cells += result->columns[i].type == GMR_TYPE_WORD ? result->row_count : 0;
  }
  // A row for each vertex is small beside the graph, which is in memory.
  if (!result->columns[0].data || result->row_count * (GMR_ORDERING_BYTES + row_size) <= bytes) {
    return sort_in_memory(result, by, sorted);
  }
  bool words_in_files = result->word_regions[0].mapped || result->word_regions[1].mapped;
  row_sorter sorter = {result, by, bytes, words_in_files && word_cells <= GMR_MAX_VERTICES};
  return sort_through_files(&sorter, row_size, runtime, sorted);
}

gmr_result *gmr_sort_result(const gmr_result *result, const char *column, uint64_t bytes,
                            const gmr_runtime *runtime) {
  result = gmr_unsorted(result);
  gmr_criterion by = {0};
  gmr_result *sorted = gmr_find_criterion(result, column, &by) ? gmr_result_borrow(result) : NULL;
  bool ok = sorted && sort(result, &by, gmr_max(bytes, LEAST_BYTES), runtime, sorted);
  free(by.places);
  if (ok) return sorted;
  gmr_result_free(sorted);
  return NULL;
}
