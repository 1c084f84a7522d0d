#include "host/engine/output.h"

#include "host/engine/types.h"

// Vertices and words are written by looking them up, so each must be one.
static bool in_range(const gmr_job *job, gmr_type type, const uint32_t *data, uint64_t rows) {
  if (type != GMR_TYPE_VERTEX && type != GMR_TYPE_WORD) return true;
  uint32_t words = job->task->lines ? job->host.words.count : job->result->words.count;
  uint32_t count = type == GMR_TYPE_VERTEX ? gmr_vertex_count(job) : words;
  uint32_t stray = 0;
#pragma omp parallel for num_threads(gmr_threads_for(rows / 16)) reduction(| : stray)
  for (uint64_t row = 0; row < rows; row++) {
    stray |= data[row] >= count && (data[row] != GMR_NO_VERTEX || type == GMR_TYPE_WORD);
  }
  return !stray;
}

static void refuse_column(gmr_job *job, const char *name, const char *problem) {
  if (!gmr_catch_up(&job->launcher)) return;
  gmr_sound(&job->memory, gmr_fail(GMR_ERROR_JOB, "the column '%s' %s",
                                   gmr_excerpt_of(gmr_span_of(name)).text, problem));
}

static void add_column(gmr_job *job, const char *name, gmr_type type, gmr_region block,
                       uint64_t rows) {
  gmr_result *result = job->result;
  if (result->column_count == GMR_MAX_RESULT_COLUMNS) {
    gmr_stop(job, "a result has at most 32 columns");
  }
  if (result->column_count > 0 && rows != result->row_count) {
    refuse_column(job, name,
                  "has other rows than those before it; columns must be of one array's length, or "
                  "of one table");
  }
  char *copy = !gmr_ok(job) ? NULL : gmr_copy_text(name);
  if (!gmr_sound(&job->memory, copy != NULL)) {
    free(copy);
    gmr_free_region(block);
    return;
  }
  result->row_count = rows;
  result->regions[result->column_count] = block;
  result->columns[result->column_count++] = (gmr_column){copy, type, block.data};
}

void gmr_output_column(gmr_job *job, const char *name, gmr_type type, void *data, uint64_t rows) {
  add_column(job, name, type, (gmr_region){data}, rows);
}

static bool check_range(gmr_job *job, const char *name, gmr_type type, const void *data,
                        uint64_t rows) {
  if (gmr_sound(&job->memory, data != NULL) && !in_range(job, type, data, rows)) {
    refuse_column(job, name, "is of vertices or words, but holds a number that is none");
  }
  return gmr_ok(job);
}

static bool check_type(gmr_job *job, gmr_type type) {
  if (type < GMR_TYPE_INT32 || type > GMR_TYPE_WORD) {
    gmr_stop(job, "a column's type must be a gmr_type");
  }
  return gmr_ok(job);
}

const char *gmr_check_array_output(const gmr_job *job, const gmr_holding *array, gmr_type type) {
  if (!job->task->graph) {
    return "a job on lines has no vertices to output an array for; use a table";
  }
  return array->item_size == gmr_type_size(type) &&
                 array->bytes / array->item_size == gmr_vertex_count(job)
             ? NULL
             : "an array to output must have an item of the column's type for each vertex";
}

// The array's size in bytes, once it is known to fit, and the column of vertices is there.
static uint64_t start_array(gmr_job *job, gmr_type type, const void *array) {
  const gmr_holding *holding = check_type(job, type) ? gmr_find_array(&job->memory, array) : NULL;
  const char *problem = holding ? gmr_check_array_output(job, holding, type) : NULL;
  if (problem) gmr_stop(job, problem);
  if (job->result->column_count == 0) {
    gmr_output_column(job, "vertex", GMR_TYPE_VERTEX, NULL, gmr_vertex_count(job));
  }
  return (uint64_t)gmr_vertex_count(job) * gmr_type_size(type);
}

void(gmr_output_array)(gmr_job *job, const char *name, gmr_type type, const void *array) {
  uint64_t bytes = start_array(job, type, array);
  void *copy = !gmr_ok(job) ? NULL : gmr_allocate(bytes, 1);
  if (copy) gmr_copy_out(&job->memory, copy, array, bytes);
  check_range(job, name, type, copy, gmr_vertex_count(job));
  gmr_output_column(job, name, type, copy, gmr_vertex_count(job));
}

void gmr_output_last(gmr_job *job, const char *name, gmr_type type, void *array) {
  uint64_t bytes = start_array(job, type, array);
  gmr_output_column(job, name, type, gmr_bring_home(&job->memory, array, bytes),
                    gmr_vertex_count(job));
}

// A field of each item of a store.
typedef struct {
  gmr_byte_store *store;
  size_t stride;
  size_t offset;
  bool is_key;
  const gmr_operator *filler;  // of values
} field;

// Returns whether they all fit.
static bool copy_field(field from, gmr_type type, const char *items, uint64_t count, void *to) {
  uint32_t size = (uint32_t)gmr_type_size(type);
  bool fits = true;
  for (uint64_t row = 0; row < count; row++, items += from.stride) {
    uint64_t word = gmr_bits_of(items + from.offset, size == 4 && !from.is_key ? 4 : 8);
    fits &= size == 8 || word <= UINT32_MAX ||
            (type == GMR_TYPE_INT32 && (int64_t)word == (int32_t)word);
    gmr_set_word(to, size, row, word);
  }
  return fits;
}

// The column is a store too, so it need not fit in memory.
static void output_field(gmr_job *job, const char *name, gmr_type type, uint64_t rows, field from) {
  enum { STEP = 1 << 14 };
  gmr_byte_store column = {&job->host.allowance};
  gmr_buffer scratch = {0};
  gmr_sound(&job->memory, gmr_store_reserve(&column, rows * gmr_type_size(type)));
  for (uint64_t first = 0; first < rows && gmr_ok(job); first += STEP) {
    uint64_t count = gmr_min(STEP, rows - first);
    const char *items =
        gmr_store_read(from.store, first * from.stride, count * from.stride, &scratch);
    void *to = items ? gmr_store_append(&column, count * gmr_type_size(type)) : NULL;
    if (to && !copy_field(from, type, items, count, to)) {
      refuse_column(job, name, "has a key that does not fit its type");
    }
    if (to) gmr_check_table_column(job, from.filler, &(gmr_column){name, type, to}, count);
    if (to && from.filler) gmr_note_half(job, from.filler, type, from.offset, items, count);
    check_range(job, name, type, to, count);
  }
  free(scratch.data);
  gmr_region block = gmr_ok(job) ? gmr_store_take(&column) : (gmr_region){0};
  gmr_store_empty(&column);
  if (gmr_sound(&job->memory, block.data != NULL)) add_column(job, name, type, block, rows);
}

static bool gather(gmr_job *job, gmr_table *table, const char *name, gmr_type type, bool of_keys) {
  if (!table) gmr_stop(job, "a table to output must be one that gmr_new_table returned");
  if (!table || !gmr_gather_table(&job->host, table)) return false;
  if (job->task->observer) job->task->observer->output_table(job, table, name, type, of_keys);
  return gmr_ok(job);
}

void gmr_output_keys(gmr_job *job, const char *name, gmr_type type, gmr_table *table) {
  if (type == GMR_TYPE_FLOAT || type == GMR_TYPE_DOUBLE) {
    gmr_stop(job, "keys are output as vertices, words or integers");
  }
  if (!check_type(job, type) || !gather(job, table, name, type, true)) return;
  output_field(job, name, type, table->stored.count,
               (field){&table->stored.keys, sizeof(uint64_t), .is_key = true});
}

void gmr_output_values(gmr_job *job, const char *name, gmr_type type, gmr_table *table,
                       size_t offset) {
  if (!check_type(job, type) || !gather(job, table, name, type, false)) return;
  size_t stride = table->pairs.queue.value_size;
  if (table->stored.count && (offset > stride || gmr_type_size(type) > stride - offset)) {
    gmr_stop(job, "a column's type and offset reach past the table's values");
    return;
  }
  if (offset % gmr_type_size(type) != 0 && table->filler &&
      table->filler->value_type->alignment >= gmr_type_size(type)) {
    gmr_stop(job, "a column's offset is no field's of that type; give it as offsetof(Type, field)");
    return;
  }
  output_field(job, name, type, table->stored.count,
               (field){&table->stored.values, stride, offset, .filler = table->filler});
}

void gmr_end_output(gmr_job *job) {
  if (!job->task->lines) return;
  job->result->report.lines = gmr_over_ranks(job, job->lines.total, GMR_REDUCE_SUM);
  gmr_sound(&job->memory, gmr_ok(job) && gmr_result_take_words(job->result, &job->host.words));
}

void gmr_output_fact(gmr_job *job, const char *name, gmr_fact_kind kind, double value) {
  gmr_result *result = job->result;
  if (kind == GMR_FACT_COUNT && (value != trunc(value) || value == 0x1p64) && gmr_ok(job) &&
      !job->is_rerun) {
    gmr_warn(
        &job->context->runtime, "the fact '%s' is a GMR_FACT_COUNT, but %s", name,
        value == 0x1p64 ? "it has wrapped round below 0" : "it has a fraction; use GMR_FACT_REAL");
  }
  if (result->fact_count == GMR_MAX_RESULT_COLUMNS) gmr_stop(job, "a result has at most 32 facts");
  char *copy = !gmr_ok(job) ? NULL : gmr_copy_text(name);
  if (copy) result->facts[result->fact_count++] = (gmr_fact){copy, kind, value};
  gmr_sound(&job->memory, copy != NULL);
}
