#include "graphs/arrow/batches.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

#include "base/failure.h"

static bool fail_stream(const gmr_batches *table, struct ArrowArrayStream *stream, int code) {
  const char *cause = stream->get_last_error(stream);
  return gmr_fail(GMR_ERROR_INPUT, "cannot read %s: %s", table->name,
                  cause ? cause : strerror(code));
}

static bool take_schema(gmr_batches *table, struct ArrowArrayStream *stream) {
  if (!stream || !stream->release) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "the stream of %s has been read already", table->name);
  }
  struct ArrowSchema schema = {0};
  int code = stream->get_schema(stream, &schema);
  if (code) return fail_stream(table, stream, code);
  table->schema = schema;
  bool ok = schema.format && strcmp(schema.format, "+s") == 0 && schema.n_children >= 0 &&
            schema.n_children <= INT_MAX && (schema.children || !schema.n_children);
  for (int i = 0; ok && i < schema.n_children; i++) ok = schema.children[i] != NULL;
  table->columns = ok ? (int)schema.n_children : 0;
  return ok || gmr_fail(GMR_ERROR_INPUT, "%s is a single column, and no table", table->name);
}

static gmr_arrow_chunk chunk_of(const gmr_batches *table, int column, const gmr_batch *batch) {
  return (gmr_arrow_chunk){gmr_batches_field(table, column), &batch->array,
                           batch->array.children[column]};
}

static bool is_sound(const gmr_batches *table, const gmr_batch *batch) {
  const struct ArrowArray *array = &batch->array;
  bool ok = array->length > 0 && array->offset >= 0 && array->n_children == table->columns &&
            (array->children || !table->columns) &&
            (!array->null_count || (array->n_buffers > 0 && array->buffers));
  for (int column = 0; ok && column < table->columns; column++) {
    gmr_arrow_chunk chunk = chunk_of(table, column, batch);
    ok = gmr_arrow_chunk_is_sound(&chunk);
  }
  return ok || gmr_fail(GMR_ERROR_INPUT, "%s does not fit its schema from row %" PRIu64 " on",
                        table->name, batch->first);
}

bool gmr_take_batches(gmr_batches *table, struct ArrowArrayStream *stream, uint64_t enough,
                      const gmr_runtime *runtime) {
  if (!take_schema(table, stream)) return false;
  while (table->rows < enough) {
    if (!gmr_progress(runtime, "reading", table->rows, 0) ||
        !gmr_grow(&table->batches, &table->capacity, table->count + 1, sizeof(gmr_batch))) {
      return false;
    }
    gmr_batch batch = {.first = table->rows};
    int code = stream->get_next(stream, &batch.array);
    if (code) return fail_stream(table, stream, code);
    if (!batch.array.release) break;
    if (!batch.array.length) {
      batch.array.release(&batch.array);
      continue;
    }
    table->batches[table->count++] = batch;
    if (!is_sound(table, &batch)) return false;
    table->rows += batch.array.length;
  }
  return true;
}

void gmr_batches_free(gmr_batches *table) {
  for (size_t i = 0; i < table->count; i++) {
    table->batches[i].array.release(&table->batches[i].array);
  }
  if (table->schema.release) table->schema.release(&table->schema);
  free(table->batches);
  *table = (gmr_batches){table->name};
}

void gmr_release_stream(struct ArrowArrayStream *stream) {
  if (stream && stream->release) stream->release(stream);
}

gmr_arrow_field gmr_batches_field(const gmr_batches *table, int column) {
  return gmr_arrow_field_of(table->schema.children[column]);
}

static const gmr_batch *batch_with(const gmr_batches *table, uint64_t row) {
  size_t low = 0;
  for (size_t high = table->count; high - low > 1;) {
    size_t middle = low + (high - low) / 2;
    *(table->batches[middle].first <= row ? &low : &high) = middle;
  }
  return &table->batches[low];
}

gmr_arrow_cell gmr_batches_cell(const gmr_batches *table, int column, uint64_t row) {
  const gmr_batch *batch = batch_with(table, row);
  gmr_arrow_chunk chunk = chunk_of(table, column, batch);
  return gmr_arrow_cell_at(&chunk, row - batch->first);
}

gmr_batches_name gmr_batches_called(const gmr_batches *table, int column) {
  gmr_batches_name called;
  const char *name = gmr_batches_field(table, column).name;
  if (*name) {
    snprintf(called.text, sizeof called.text, "'%s' of %s", gmr_excerpt_of(gmr_span_of(name)).text,
             table->name);
  } else {
    snprintf(called.text, sizeof called.text, "column %d of %s", column + 1, table->name);
  }
  return called;
}

bool gmr_fail_cell(const gmr_batches *table, int column, uint64_t row, const char *fault) {
  return gmr_fail(GMR_ERROR_INPUT, "in %s, row %" PRIu64 " (from 0) %s",
                  gmr_batches_called(table, column).text, row, fault);
}

bool gmr_fail_broken_cell(const gmr_batches *table, int column, uint64_t row) {
  return gmr_fail_cell(table, column, row, "points outside its array");
}

static bool scan_rows(const gmr_batches *table, int column, uint64_t first, uint64_t last,
                      gmr_piece_visitor *visit, void *state) {
  for (const gmr_batch *batch = NULL; first < last; first = batch->first + batch->array.length) {
    batch = batch_with(table, first);
    gmr_arrow_piece piece = {chunk_of(table, column, batch), first - batch->first,
                             gmr_min(last - batch->first, batch->array.length), batch->first};
    if (!visit(state, piece)) return false;
  }
  return true;
}

bool gmr_scan_column(const gmr_batches *table, int column, gmr_piece_visitor *visit, void *state) {
  int parts = gmr_threads_for(table->rows);
  gmr_failure failure = {0};
#pragma omp parallel for num_threads(parts)
  for (int part = 0; part < parts; part++) {
    uint64_t first = gmr_share(table->rows, part, parts);
    uint64_t last = gmr_share(table->rows, part + 1, parts);
    gmr_keep_failure(&failure, part, scan_rows(table, column, first, last, visit, state));
  }
  return gmr_pass_failure(&failure);
}
