// Runs a job on a CPU that maps its items one at a time, and follows what its schedule does.
#include <dlfcn.h>
#include <inttypes.h>
#include <omp.h>

#include "host/checker/checker.h"
#include "host/engine/execute.h"

// A launch of more items than this, unless they are vertices, has them mapped a few at a time.
enum { MANY_ITEMS = 1 << 14, FEW_ITEMS = 256 };

// ---- The device ----

static void release(gmr_device *device, void *block, uint64_t bytes) {
  gmr_checker *checker = gmr_current_checker;
  gmr_shadow *array = gmr_shadow_at(checker->shadows, block);
  if (array) gmr_retire_shadow(&checker->shadows, array);
  if (!array) checker->cpu->release(device, block, bytes);
}

static gmr_shadow *note_setting(const void *start, uint64_t bytes) {
  gmr_shadow *array = gmr_shadow_at(gmr_current_checker->shadows, start);
  if (!array) return NULL;
  gmr_mark_set(array, (uint64_t)((const char *)start - array->start), bytes);
  array->is_fresh = false;
  return array;
}

static bool upload(gmr_device *device, void *to, const void *from, uint64_t bytes) {
  note_setting(to, bytes);
  return gmr_current_checker->cpu->upload(device, to, from, bytes);
}

static bool fill(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word) {
  gmr_shadow *filled = note_setting(array, count * size);
  if (filled && !gmr_current_checker->round.op) {
    filled->is_fresh = size == filled->item_size;
    filled->filling = word;
    filled->has_debits = false;
  }
  return gmr_current_checker->cpu->fill(device, array, count, size, word);
}

// Without a plan, a planned round is two launches like any other.
static bool plan(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
                 gmr_plan **made) {
  *made = NULL;
  return true;
}

// The engine's own steps run as the schedule does.
static gmr_role role_of(const gmr_operator *op, const gmr_kernel *kernel) {
  if (!op) return GMR_IN_SCHEDULE;
  if (kernel == &op->fold->kernel) return GMR_IN_COMBINER;
  if (kernel == &op->finish) return GMR_IN_VERTEX_MAP;
  if (kernel->cpu[0] != op->map.cpu[0]) return GMR_IN_SCHEDULE;
  return op->over == GMR_OVER_VERTICES ? GMR_IN_VERTEX_MAP : GMR_IN_OTHER_MAP;
}

// Each piece's pairs are combined before the next is mapped, which no other run does so soon.
static bool map_pieces(gmr_device *device, const gmr_kernel *kernel, const void *state,
                       const gmr_input *input, const gmr_sink *sink) {
  gmr_checker *checker = gmr_current_checker;
  uint64_t size = input->count > MANY_ITEMS && checker->role != GMR_IN_VERTEX_MAP ? FEW_ITEMS : 1;
  uint64_t count = gmr_divide_up(input->count, size);
  gmr_input piece = *input;
  for (uint64_t i = 0; i < count; i++) {
    uint64_t skipped = (checker->trial == GMR_BACKWARDS ? count - 1 - i : i) * size;
    piece.first = input->first + skipped;
    piece.count = gmr_min(size, input->count - skipped);
    if (input->kind == GMR_PLANNED_TOTALS) {
      piece.totals.values = (char *)input->totals.values + skipped * input->totals.size;
    }
    const uint32_t *members = input->kind == GMR_VERTICES ? input->vertices.members : NULL;
    checker->item = members ? members[piece.first] : (uint32_t)piece.first;
    checker->round.state = (gmr_extent){0};
    if (!checker->cpu->map(device, kernel, state, &piece, sink)) return false;
  }
  return gmr_ok(checker->job);
}

static bool map_until_fault(gmr_device *device, const gmr_kernel *kernel, const void *state,
                            const gmr_input *input, const gmr_sink *sink) {
  jmp_buf escape;
  gmr_current_checker->escape = &escape;
  gmr_current_checker->operator_stack = (uintptr_t)__builtin_frame_address(0);
  if (setjmp(escape)) return false;
  return map_pieces(device, kernel, state, input, sink);
}

static bool map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                const gmr_input *input, const gmr_sink *sink) {
  gmr_checker *checker = gmr_current_checker;
  gmr_role role = role_of(checker->round.op, kernel);
  if (role == GMR_IN_SCHEDULE) return checker->cpu->map(device, kernel, state, input, sink);
  // The state may be on the schedule's stack, which an operator must not look into.
  _Alignas(64) char copy[GMR_MAX_STATE_SIZE] = {0};
  memcpy(copy, state, role == GMR_IN_COMBINER ? sizeof(gmr_fold) : checker->round.op->state_size);
  jmp_buf *outer = checker->escape;
  checker->role = role;
  bool ok = map_until_fault(device, kernel, copy, input, sink);
  checker->role = GMR_IN_SCHEDULE;
  checker->escape = outer;
  return ok;
}

// ---- The schedule's calls ----

static void new_array(gmr_job *job, gmr_holding *array) {
  gmr_checker *checker = gmr_current_checker;
  gmr_shadow *shadow = gmr_add_checked(checker, array->bytes, array->item_size, true);
  if (!shadow) return;
  shadow->name = gmr_name_array(array);
  checker->cpu->release(job->memory.device, array->block, array->bytes);
  array->block = shadow->start;
  array->guarded = true;
}

// A schedule may download more than it uses.
static void read_array(gmr_job *job, const gmr_holding *array, uint64_t first, uint64_t count,
                       int line, gmr_type output) {
  gmr_checker *checker = gmr_current_checker;
  const gmr_shadow *shadow = gmr_shadow_at(checker->shadows, array->block);
  gmr_site site = {line ? checker->task->algorithm : NULL, (uint32_t)line};
  uint32_t size = (uint32_t)array->item_size;
  bool may_wrap = shadow->has_debits && (output == GMR_TYPE_UINT32 || output == GMR_TYPE_UINT64);
  uint64_t step = output ? 1 : count;
  for (uint64_t item = first; item < first + count && gmr_ok(job); item += step) {
    if (!gmr_is_set(shadow, item * size, step * size)) {
      gmr_note_fault(checker, site, "%s item %" PRIu64 " of %s, which was never set; GMR_FILL it",
                     output ? "outputs" : "downloads", item, shadow->name.text);
    } else if (may_wrap && gmr_word_at(shadow->start, size, item) >> (8 * size - 1)) {
      gmr_note_doubt(checker, site,
                     "outputs item %" PRIu64 " of %s as unsigned, but its sum is negative", item,
                     shadow->name.text);
    }
  }
}

// What a pointer is into, if that is known to be the host's.
static gmr_extent host_memory_at(const gmr_checker *checker, const char *pointer) {
  const gmr_extent *blocks = (const gmr_extent *)checker->host_blocks.data;
  for (size_t i = 0; i < checker->host_blocks.size / sizeof *blocks; i++) {
    if (gmr_extent_has(blocks[i], pointer)) return blocks[i];
  }
  for (const char *const *text = checker->task->parameters; text && *text; text++) {
    gmr_extent parameter = {(uintptr_t)*text, strlen(*text) + 1};
    if (gmr_extent_has(parameter, pointer)) return parameter;
  }
  Dl_info unused;
  uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  uintptr_t top = checker->schedule_stack;
  if (gmr_extent_has((gmr_extent){frame, top - frame}, pointer)) {
    return (gmr_extent){(uintptr_t)pointer, top - (uintptr_t)pointer};
  }
  return (gmr_extent){(uintptr_t)pointer, dladdr(pointer, &unused) ? sizeof(uint64_t) : 0};
}

// The engine reads the trees itself, where there is no probe.
static void check_trees(gmr_checker *checker, const char *state) {
  const uint32_t *parent = NULL;
  memcpy((void *)&parent, state + checker->round.op->trees_offset, sizeof parent);
  const gmr_shadow *trees = gmr_shadow_at(checker->shadows, parent);
  uint32_t n = gmr_vertex_count(checker->job);
  if (!trees || trees->freed || (const char *)parent != trees->start) return;
  for (uint64_t v = 0; v < gmr_min(n, trees->bytes / sizeof *parent); v++) {
    if (parent[v] < n) continue;
    gmr_note_fault(checker, (gmr_site){0},
                   "has %s as its trees, but item %" PRIu64 " of that is no vertex",
                   trees->name.text, v);
    return;
  }
}

static void begin_round(gmr_job *job, const gmr_operator *op, const void *state,
                        const gmr_round *round) {
  gmr_checker *checker = gmr_current_checker;
  gmr_checked_round *now = &checker->round;
  *now = (gmr_checked_round){op, gmr_shadow_at(checker->shadows, round->into),
                             .lacks_state = !state && op->state_size};
  now->vertex_count = round->items ? round->items : gmr_vertex_count(job);
  checker->rounds++;
  checker->suspects_unseen |=
      !checker->program || round->collect || op->crosses || op->combiner == GMR_OWN_COMBINER;
  for (size_t at = 0; state && at + sizeof(void *) <= op->state_size; at += sizeof(void *)) {
    const char *pointer = NULL;
    memcpy((void *)&pointer, (const char *)state + at, sizeof pointer);
    if (gmr_shadow_at(checker->shadows, pointer) || now->host_count == GMR_HOST_POINTERS) continue;
    now->host_memory[now->host_count] = host_memory_at(checker, pointer);
    now->host_count += now->host_memory[now->host_count].size > 0;
  }
  if (op->reaches) {
    gmr_suspect(checker, (gmr_site){0}, "is a reaching map, whose edges must all emit one value");
  }
  if (op->crosses && state) check_trees(checker, state);
  gmr_begin_pairs(checker);
  gmr_begin_tables(checker, round);
}

static void end_round(gmr_job *job, const gmr_round *round) {
  gmr_checker *checker = gmr_current_checker;
  const gmr_collection *pairs = round->collect;
  gmr_end_pairs(checker);
  gmr_end_tables(checker, round);
  if (pairs && gmr_ok(job)) {
    gmr_probe_allocation(pairs->keys, pairs->count * sizeof *pairs->keys);
    gmr_probe_allocation(pairs->values, pairs->count * checker->round.op->value_size);
  }
  checker->round = (gmr_checked_round){0};
}

static void schedule(gmr_job *job, const void *options) {
  jmp_buf escape;
  gmr_checker *checker = gmr_current_checker;
  checker->job = job;
  checker->escape = &escape;
  checker->schedule_stack = (uintptr_t)__builtin_frame_address(0);
  if (setjmp(escape) == 0) {
    checker->program ? checker->program->schedule(job) : checker->task->schedule(job, options);
  }
  checker->escape = NULL;
  if (gmr_ok(job) && checker->trial == GMR_FORWARDS) gmr_warn_of_needs(checker);
}

gmr_result *gmr_run_checked(gmr_context *context, gmr_checker *checker) {
  static const gmr_observer observer = {new_array, read_array, gmr_check_table_output, begin_round,
                                        end_round};
  gmr_task task = *checker->task;
  task.schedule = schedule;
  task.observer = &observer;
  gmr_device *device = context->devices.cpu.device;
  gmr_backend backend = *(checker->cpu = device->backend);
  backend.release = release;
  backend.upload = upload;
  backend.fill = fill;
  backend.map = map;
  backend.plan = plan;

  gmr_checker *outer = gmr_current_checker;
  gmr_current_checker = checker;
  device->backend = &backend;
  checker->level = omp_get_level();
  int threads = gmr_use_threads(1);
  gmr_result *result = gmr_rehearse(context, &task);
  gmr_restore_threads(threads);
  device->backend = checker->cpu;
  gmr_current_checker = outer;

  gmr_free_shadows(&checker->shadows);
  free(checker->host_blocks.data);
  free(checker->records.data);
  checker->host_blocks = checker->records = (gmr_buffer){0};
  memset(checker->lists, 0, sizeof checker->lists);
  checker->output_keys = (gmr_key_digests){0};
  return result;
}
