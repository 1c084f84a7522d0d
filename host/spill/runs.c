#include "host/spill/runs.h"

bool gmr_open_runs(gmr_runs *runs, gmr_record_shape shape, size_t writers,
                   gmr_allowance *allowance) {
  *runs = (gmr_runs){shape, gmr_allocate(writers, sizeof *runs->stores)};
  while (runs->stores && runs->store_count < writers) {
    runs->stores[runs->store_count++] = (gmr_byte_store){allowance};
  }
  return runs->stores != NULL;
}

void gmr_close_runs(gmr_runs *runs) {
  for (size_t i = 0; i < runs->store_count; i++) gmr_store_empty(&runs->stores[i]);
  free(runs->stores);
  free(runs->extents);
  *runs = (gmr_runs){0};
}

static uint64_t end_of_runs_in(const gmr_runs *runs, size_t store) {
  for (size_t i = runs->count; i-- > 0;) {
    if (runs->extents[i].store == store) return runs->extents[i].end;
  }
  return 0;
}

bool gmr_end_runs(gmr_runs *runs) {
  for (size_t store = 0; store < runs->store_count; store++) {
    gmr_run_extent run = {store, end_of_runs_in(runs, store), gmr_store_size(&runs->stores[store])};
    if (run.begin == run.end) continue;
    if (!gmr_grow(&runs->extents, &runs->capacity, runs->count + 1, sizeof run)) return false;
    runs->extents[runs->count++] = run;
  }
  return true;
}

uint64_t gmr_runs_size(const gmr_runs *runs) {
  uint64_t bytes = 0;
  for (size_t i = 0; i < runs->store_count; i++) bytes += gmr_store_size(&runs->stores[i]);
  return bytes;
}
