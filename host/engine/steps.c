// The engine's own launches, and the sets of vertices that are built on them.
#include "host/engine/job.h"
#include "kernels/ops/engine.h"

static bool launch(gmr_job *job, const gmr_kernel *kernel, const void *state,
                   const gmr_input *input, gmr_sink sink) {
  sink.tally = job->device->tally;
  return !job->failed &&
         gmr_sound(job, job->device->backend->map(job->device, kernel, state, input, &sink));
}

bool gmr_step(gmr_job *job, const gmr_kernel *kernel, const void *state, uint64_t items) {
  return launch(job, kernel, state, &(gmr_input){.count = items}, (gmr_sink){0});
}

bool gmr_permute(gmr_job *job, void *to, const void *from, uint32_t *places, uint64_t count,
                 uint32_t size) {
  return gmr_step(job, &permute_operator.map, &(permutation){from, to, places, size}, count);
}

bool gmr_deliver(gmr_job *job, const gmr_queue *pairs, const gmr_sink *sink) {
  const gmr_operator *op = pairs->value_size == 4   ? &deliver_narrow_operator
                           : pairs->value_size == 8 ? &deliver_wide_operator
                                                    : &deliver_u128_operator;
  return launch(job, &op->map, &(gmr_fold){pairs->keys, pairs->values},
                &(gmr_input){.count = pairs->size}, *sink);
}

static uint64_t bitmap_words(const gmr_job *job) {
  return gmr_key_count(job) / 32 + 1;
}

static void make_members(gmr_job *job, gmr_members *members) {
  members->list = gmr_hold(job, (uint64_t)gmr_key_count(job) * sizeof *members->list);
  members->bits = gmr_hold(job, bitmap_words(job) * sizeof *members->bits);
  if (!job->failed) {
    gmr_sound(job, job->device->backend->fill(job->device, members->bits, bitmap_words(job), 4, 0));
  }
}

gmr_set *gmr_new_set(gmr_job *job) {
  gmr_members members = {0};
  make_members(job, &members);
  if (job->set_count++ == 0) make_members(job, &job->spare_set);
  gmr_set *set = gmr_hold_on_host(job, sizeof *set);
  if (!set) return NULL;
  *set = (gmr_set){job->sets, members};
  return job->sets = set;
}

static void free_members(gmr_job *job, gmr_members *members) {
  gmr_let_go(job, members->list);
  gmr_let_go(job, members->bits);
  *members = (gmr_members){0};
}

void gmr_free_set(gmr_job *job, gmr_set *set) {
  if (!set) return;
  gmr_set **link = &job->sets;
  while (*link && *link != set) link = &(*link)->next;
  if (!*link) return;
  *link = set->next;
  free_members(job, &set->members);
  if (--job->set_count == 0) free_members(job, &job->spare_set);
}

uint64_t gmr_set_size(const gmr_job *job, const gmr_set *set) {
  return job->failed ? 0 : set->members.size;
}

void gmr_empty_members(gmr_job *job, gmr_members *members) {
  if (job->failed || members->size == 0) return;
  if (members->size > bitmap_words(job) / 16) {
    gmr_sound(job, job->device->backend->fill(job->device, members->bits, bitmap_words(job), 4, 0));
  } else {
    launch(job, &leave_set_operator.map, &(set_step){.bits = members->bits},
           &(gmr_input){.count = members->size, .members = members->list}, (gmr_sink){0});
  }
  members->size = 0;
}

void gmr_set_clear(gmr_job *job, gmr_set *set) {
  if (!job->failed) gmr_empty_members(job, &set->members);
}

void gmr_join_members(gmr_job *job, gmr_members *members, const uint32_t *vertices,
                      uint64_t count) {
  gmr_tally tally;
  if (count &&
      launch(job, &join_set_operator.map, &(gmr_stateless){0},
             &(gmr_input){.count = count, .members = vertices},
             (gmr_sink){.kept_vertices = *members}) &&
      gmr_sound(job, job->device->backend->read_tally(job->device, &tally))) {
    members->size += tally.kept_vertices;
  }
}

void gmr_add_members(gmr_job *job, gmr_members *members, const uint32_t *vertices, uint64_t count) {
  enum { AT_ONCE = GMR_LEAST_WORKSPACE / 16 };
  bool in_round = job->in_round;
  job->in_round = true;  // this is workspace, not state
  uint32_t *copy = gmr_hold(job, gmr_min(count, AT_ONCE) * sizeof *copy);
  job->in_round = in_round;
  for (uint64_t first = 0; first < count; first += AT_ONCE) {
    uint64_t some = gmr_min(count - first, AT_ONCE);
    if (gmr_copy_in(job, copy, vertices + first, some * sizeof *copy)) {
      gmr_join_members(job, members, copy, some);
    }
  }
  gmr_let_go(job, copy);
}

void gmr_set_add(gmr_job *job, gmr_set *set, uint32_t vertex) {
  if (vertex >= gmr_key_count(job)) gmr_stop(job, "gmr_set_add was given no vertex of the graph");
  if (!job->failed) gmr_add_members(job, &set->members, &vertex, 1);
}

void gmr_degrees(gmr_job *job, uint32_t *array) {
  const gmr_graph *graph = job->task->graph;
  const gmr_holding *holding = gmr_find_array(job, array);
  uint32_t n = gmr_key_count(job);
  if (holding &&
      (!graph || holding->item_size != sizeof *array || holding->bytes != n * sizeof *array)) {
    gmr_stop(job, "gmr_degrees needs a uint32_t for each vertex");
  }
  if (job->failed || !graph) return;
  if (!graph->directed) {  // rows hold only one direction
    GMR_FILL(job, array, 0);
    GMR_RUN(job, count_degree, NULL, .unweighted = true, .into = array);
    return;
  }
  const uint64_t *offsets = graph->csr.offsets;
  uint32_t *degrees = job->device->is_host ? array : gmr_allocate(n, sizeof *degrees);
  if (!gmr_sound(job, degrees != NULL) || !degrees) return;
  uint64_t bits = 0;
#pragma omp parallel for num_threads(gmr_threads_for(n / 8)) reduction(| : bits)
  for (uint32_t v = 0; v < n; v++) {
    bits |= offsets[v + 1] - offsets[v];
    degrees[v] = (uint32_t)(offsets[v + 1] - offsets[v]);
  }
  gmr_sound(job, (bits <= UINT32_MAX ||
                  gmr_fail(GMR_ERROR_INPUT,
                           "a vertex has 2^32 or more edges; drop parallel ones with --simple")) &&
                     gmr_cluster_reduce(job->cluster, degrees, n, GMR_TYPE_UINT32, GMR_REDUCE_SUM));
  if (degrees == array) return;
  gmr_copy_in(job, array, degrees, n * sizeof *degrees);
  free(degrees);
}
