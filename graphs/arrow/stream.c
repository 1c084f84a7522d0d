#include "graphs/arrow/stream.h"

#include <dlfcn.h>
#include <errno.h>

#include "graphs/arrow/cells.h"

gmr_export *gmr_export_create(size_t columns, uint64_t rows) {
  gmr_export *table = gmr_allocate_zeroed(1, sizeof *table + columns * sizeof *table->columns);
  if (!table) return NULL;
  table->references = 1;
  table->rows = rows;
  return table;
}

gmr_arrow_column *gmr_export_add(gmr_export *table, const char *name, const char *format) {
  gmr_arrow_column *column = &table->columns[table->count++];
  *column = (gmr_arrow_column){gmr_copy_text(name), gmr_copy_text(format)};
  return column->name && column->format ? column : NULL;
}

static gmr_export *retain(gmr_export *table) {
  table->references++;
  return table;
}

static void let_go(gmr_export *table) {
  if (!table || --table->references > 0) return;
  for (gmr_arrow_column *own = table->columns; own < table->columns + table->count; own++) {
    free((void *)own->name);
    free((void *)own->format);
    for (int i = 0; !table->borrowed && i < 3; i++) free((void *)own->buffers[i]);
  }
  free(table);
}

// One block has the pointers to the children, and then the children.

static void release_schema(struct ArrowSchema *schema) {
  for (int64_t i = 0; i < schema->n_children; i++) {
    if (schema->children[i]->release) schema->children[i]->release(schema->children[i]);
  }
  free((void *)schema->children);
  let_go(schema->private_data);
  schema->release = NULL;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *schema) {
  gmr_export *table = stream->private_data;
  struct ArrowSchema **children =
      (struct ArrowSchema **)gmr_allocate(table->count, sizeof *children + sizeof **children);
  if (!children) return ENOMEM;
  for (size_t i = 0; i < table->count; i++) {
    children[i] = (struct ArrowSchema *)(children + table->count) + i;
    *children[i] = (struct ArrowSchema){table->columns[i].format, table->columns[i].name,
                                        .flags = ARROW_FLAG_NULLABLE, .release = release_schema,
                                        .private_data = retain(table)};
  }
  *schema = (struct ArrowSchema){"+s",
                                 "",
                                 .n_children = (int64_t)table->count,
                                 .children = children,
                                 .release = release_schema,
                                 .private_data = retain(table)};
  return 0;
}

static void release_array(struct ArrowArray *array) {
  for (int64_t i = 0; i < array->n_children; i++) {
    if (array->children[i]->release) array->children[i]->release(array->children[i]);
  }
  free((void *)array->children);
  let_go(array->private_data);
  array->release = NULL;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *array) {
  static const void *all_valid[1];
  gmr_export *table = stream->private_data;
  *array = (struct ArrowArray){0};
  if (table->sent) return 0;
  struct ArrowArray **children =
      (struct ArrowArray **)gmr_allocate(table->count, sizeof *children + sizeof **children);
  if (!children) return ENOMEM;
  for (size_t i = 0; i < table->count; i++) {
    gmr_arrow_column *column = &table->columns[i];
    bool fixed = gmr_arrow_type_of(column->format).layout == GMR_ARROW_FIXED;
    children[i] = (struct ArrowArray *)(children + table->count) + i;
    *children[i] = (struct ArrowArray){(int64_t)table->rows,       column->null_count,
                                       .n_buffers = fixed ? 2 : 3, .buffers = column->buffers,
                                       .release = release_array,   .private_data = retain(table)};
  }
  *array = (struct ArrowArray){
      (int64_t)table->rows,         .n_buffers = 1,       .n_children = (int64_t)table->count,
      .buffers = all_valid,         .children = children, .release = release_array,
      .private_data = retain(table)};
  table->sent = true;
  return 0;
}

static const char *get_last_error(struct ArrowArrayStream *stream) {
  (void)stream;
  return "out of memory";
}

static void release_stream(struct ArrowArrayStream *stream) {
  let_go(stream->private_data);
  stream->release = NULL;
}

gmr_status gmr_export_finish(gmr_export *table, bool ok, struct ArrowArrayStream *stream) {
  *stream = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, table};
  if (!ok) release_stream(stream);
  return gmr_status_of(ok);
}

static bool add_given(gmr_export *table, const gmr_arrow_column *given) {
  gmr_arrow_type type = gmr_arrow_type_of(given->format);
  if (type.kind <= GMR_ARROW_NULLS || type.layout == GMR_ARROW_VIEWS) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "a column cannot have the Arrow type '%s'", given->format);
  }
  gmr_arrow_column *own = gmr_export_add(table, given->name, given->format);
  if (!own) return false;
  own->null_count = given->null_count;
  for (int i = 0; i < 3; i++) {
    own->buffers[i] = given->buffers[i];
    if (table->borrowed || !given->buffers[i]) continue;
    if (!(own->buffers[i] = gmr_allocate(given->sizes[i], 1))) return false;
    memcpy((void *)own->buffers[i], given->buffers[i], given->sizes[i]);
  }
  return true;
}

gmr_status gmr_columns_to_arrow(const gmr_arrow_column *columns, size_t count, uint64_t rows,
                                bool copy, struct ArrowArrayStream *stream) {
  gmr_export *table = gmr_export_create(count, rows);
  bool ok = table != NULL;
  if (ok) table->borrowed = !copy;
  for (size_t i = 0; ok && i < count; i++) ok = add_given(table, &columns[i]);
  return gmr_export_finish(table, ok, stream);
}

void gmr_arrow_capsule_free(void *capsule) {
  void *(*open_capsule)(void *, const char *) = NULL;
  *(void **)&open_capsule = dlsym(RTLD_DEFAULT, "PyCapsule_GetPointer");
  struct ArrowArrayStream *stream =
      open_capsule ? open_capsule(capsule, "arrow_array_stream") : NULL;
  if (stream && stream->release) stream->release(stream);
  free(stream);
}
