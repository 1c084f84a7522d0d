#include "host/engine/launcher.h"

#include "kernels/ops/engine.h"

gmr_tally *gmr_open_tally(const gmr_launcher *launcher) {
  return launcher->memory->device->tallies + launcher->deferred_count;
}

bool gmr_launch(gmr_launcher *launcher, const gmr_kernel *kernel, const void *state,
                const gmr_input *input, gmr_sink sink) {
  gmr_memory *memory = launcher->memory;
  sink.tally = gmr_open_tally(launcher);
  return !memory->failed && gmr_sound(memory, memory->device->backend->map(memory->device, kernel,
                                                                           state, input, &sink));
}

static bool kept_in_bounds(const gmr_tally *tally, const char *name) {
  if (tally->stray & GMR_STRAY_COUNTER) {
    return gmr_fail(GMR_ERROR_JOB,
                    "%s adds to a counter out of range; gmr_count has %d, from 0 to %d", name,
                    GMR_COUNTERS, GMR_COUNTERS - 1);
  }
  return !tally->stray ||
         gmr_fail(GMR_ERROR_JOB, "%s emitted a key past the end of its array", name);
}

bool gmr_await(gmr_launcher *launcher, const char *name, gmr_tally *tally) {
  gmr_memory *memory = launcher->memory;
  size_t count = launcher->deferred_count;
  gmr_tally tallies[GMR_TALLIES];
  bool ok =
      !memory->failed && memory->device->backend->read_tallies(memory->device, tallies, count + 1);
  launcher->deferred_count = 0;
  if (ok) launcher->settle(launcher->user, tallies);
  for (size_t i = 0; ok && i < count; i++) ok = kept_in_bounds(&tallies[i], launcher->deferred[i]);
  *tally = ok ? tallies[count] : (gmr_tally){0};
  return gmr_sound(memory, ok && kept_in_bounds(tally, name));
}

bool gmr_can_defer(const gmr_launcher *launcher) {
  return launcher->deferred_count + 1 < GMR_TALLIES;
}

void gmr_defer(gmr_launcher *launcher, const char *name) {
  launcher->deferred[launcher->deferred_count++] = name;
}

bool gmr_catch_up(gmr_launcher *launcher) {
  gmr_tally none;
  return launcher->deferred_count ? gmr_await(launcher, "", &none) : !launcher->memory->failed;
}

bool gmr_step(gmr_launcher *launcher, const gmr_kernel *kernel, const void *state, uint64_t items) {
  return gmr_launch(launcher, kernel, state, &(gmr_input){GMR_VERTICES, 0, items}, (gmr_sink){0});
}

bool gmr_permute(gmr_launcher *launcher, void *to, const void *from, uint32_t *places,
                 uint64_t count, uint32_t size) {
  return gmr_step(launcher, &permute_operator.map, &(permutation){from, to, places, size}, count);
}

bool gmr_deliver(gmr_launcher *launcher, const gmr_queue *pairs, const gmr_sink *sink) {
  const gmr_operator *op = pairs->value_size == 4   ? &deliver_narrow_operator
                           : pairs->value_size == 8 ? &deliver_wide_operator
                                                    : &deliver_u128_operator;
  gmr_sink array = *sink;
  array.kept_edges = (gmr_edge_list){0};
  array.kept_vertices = (gmr_members){0};
  array.keeps_senders = false;
  return gmr_launch(launcher, &op->map, &(gmr_fold){pairs->keys, pairs->values},
                    &(gmr_input){GMR_VERTICES, 0, pairs->size}, array);
}
