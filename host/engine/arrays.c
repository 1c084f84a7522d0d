// The calls by which a schedule makes, fills, copies and outputs arrays.
#include "host/engine/output.h"
#include "host/engine/types.h"

// A call that does not go through its macro says nothing of its pointers.
static const gmr_view UNSEEN = {.host_bytes = SIZE_MAX};

static void refuse(gmr_job *job, const gmr_view *view, const char *problem) {
  if (!view->line) gmr_stop(job, problem);
  if (!gmr_catch_up(&job->launcher)) return;
  gmr_sound(&job->memory, gmr_fail(GMR_ERROR_JOB, "line %d: %s", view->line, problem));
}

static gmr_holding *find(gmr_job *job, const void *array, const gmr_view *view) {
  gmr_holding *holding = gmr_array_at(&job->memory, array);
  if (!holding) refuse(job, view, "expected an array as GMR_NEW returned it");
  return gmr_ok(job) ? holding : NULL;
}

static void note_reading(gmr_job *job, const gmr_holding *array, uint64_t first, uint64_t count,
                         const gmr_view *view, gmr_type output) {
  const gmr_observer *observer = job->task->observer;
  if (observer) observer->read_array(job, array, first, count, view->line, output);
}

void *gmr_new_typed_array(gmr_job *job, uint64_t count, gmr_c_type type, int line) {
  gmr_holding *array = gmr_array_at(&job->memory, gmr_hold_array(&job->memory, count, type.size));
  if (!array) return NULL;
  array->type = type;
  array->kind = type.kind;
  array->line = line;
  if (job->task->observer) job->task->observer->new_array(job, array);
  // A checkpoint holds whole arrays, and should hold nothing that the memory had before.
  if (job->context->options.checkpoint && !job->task->observer) {
    gmr_fill(&job->memory, array->block, array->bytes, 1, 0);
  }
  return gmr_ok(job) ? array->block : NULL;
}

void *gmr_new_array(gmr_job *job, uint64_t count, size_t size) {
  return gmr_new_typed_array(job, count, (gmr_c_type){.size = size}, 0);
}

void gmr_free_array(gmr_job *job, void *array) {
  const gmr_holding *holding = array ? gmr_find_array(&job->memory, array) : NULL;
  if (holding && gmr_check_no_doubt(job, holding)) gmr_let_go_for_good(&job->memory, array);
}

// ---- Fills ----

static void fill(gmr_job *job, const gmr_holding *array, const void *value, size_t size,
                 const gmr_view *view) {
  if (size != 1 && size != 4 && size != 8) {
    refuse(job, view, "GMR_FILL needs items of 1, 4 or 8 bytes; set others in a map over vertices");
  } else if (array->bytes % size != 0) {
    refuse(job, view, "GMR_FILL was given a pointer to items of another size than the array's");
  } else {
    gmr_fill(&job->memory, array->block, array->bytes / size, (uint32_t)size,
             gmr_bits_of(value, size));
  }
}

void gmr_fill_converted(gmr_job *job, void *array, const void *value, gmr_view view) {
  gmr_holding *holding = find(job, array, &view);
  bool is_number = gmr_is_number(view.array.kind);
  uint64_t bits = 0;
  if (!holding ||
      (is_number && !gmr_convert_fill(job, *(const long double *)value, &view, &bits))) {
    return;
  }
  if (holding->line && view.array.size == holding->item_size) holding->kind = view.array.kind;
  fill(job, holding, is_number ? &bits : value, view.array.size, &view);
}

void gmr_fill_viewed(gmr_job *job, void *array, const void *value, gmr_view view) {
  gmr_holding *holding = find(job, array, &view);
  if (holding && view.host_bytes < holding->item_size) {
    refuse(job, &view, "the value to fill an array with is smaller than its items");
  }
  if (holding && gmr_ok(job) && gmr_check_upload(job, holding, value, 1, &view)) {
    fill(job, holding, value, holding->item_size, &view);
  }
}

void(gmr_fill_array)(gmr_job *job, void *array, const void *value) {
  gmr_fill_viewed(job, array, value, UNSEEN);
}

// ---- Copies ----

// The array, if it has these items and the host has room for them.
static gmr_holding *find_range(gmr_job *job, const void *array, uint64_t first, uint64_t count,
                               const gmr_view *view) {
  gmr_holding *holding = find(job, array, view);
  if (!holding) return NULL;
  uint64_t length = holding->bytes / holding->item_size;
  if (first > length || count > length - first) {
    refuse(job, view, "a copy reaches past the end of an array");
  } else if (count * holding->item_size > view->host_bytes) {
    refuse(job, view, "a copy reaches past the end of the host's variable; check its type");
  }
  return gmr_ok(job) ? holding : NULL;
}

void gmr_upload_viewed(gmr_job *job, void *array, uint64_t first, uint64_t count, const void *host,
                       gmr_view view) {
  gmr_holding *holding = find_range(job, array, first, count, &view);
  if (!holding || !gmr_check_upload(job, holding, host, count, &view)) return;
  size_t size = holding->item_size;
  gmr_copy_in(&job->memory, (char *)array + first * size, host, count * size);
}

void(gmr_upload)(gmr_job *job, void *array, uint64_t first, uint64_t count, const void *host) {
  gmr_upload_viewed(job, array, first, count, host, UNSEEN);
}

void gmr_download_viewed(gmr_job *job, const void *array, uint64_t first, uint64_t count,
                         void *host, gmr_view view) {
  gmr_holding *holding = find_range(job, array, first, count, &view);
  if (!holding) return;
  size_t size = holding->item_size;
  note_reading(job, holding, first, count, &view, 0);
  if (gmr_copy_out(&job->memory, host, (const char *)array + first * size, count * size)) {
    gmr_check_download(job, holding, host, count, &view);
  }
}

void(gmr_download)(gmr_job *job, const void *array, uint64_t first, uint64_t count, void *host) {
  gmr_download_viewed(job, array, first, count, host, UNSEEN);
}

void gmr_output_viewed(gmr_job *job, const char *name, gmr_type type, const void *array,
                       gmr_view view) {
  gmr_holding *holding = find(job, array, &view);
  if (!holding) return;
  const char *problem = gmr_check_array_output(job, holding, type);
  if (problem) {
    refuse(job, &view, problem);
    return;
  }
  note_reading(job, holding, 0, gmr_vertex_count(job), &view, type);
  (gmr_output_array)(job, name, type, array);
  if (gmr_ok(job)) gmr_check_array_column(job, gmr_array_at(&job->memory, array), &view);
}
