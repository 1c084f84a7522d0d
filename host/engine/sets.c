#include "host/engine/sets.h"

#include "kernels/ops/engine.h"

static gmr_set allocate(const gmr_sets *sets) {
  gmr_memory *memory = sets->launcher->memory;
  uint64_t words = gmr_bitmap_words(sets->vertex_count);
  gmr_set set = {.list = gmr_hold(memory, (uint64_t)sets->vertex_count * sizeof *set.list)};
  set.bits = gmr_hold(memory, words * sizeof *set.bits);
  gmr_fill(memory, set.bits, words, sizeof *set.bits, 0);
  return set;
}

static void release(const gmr_sets *sets, gmr_set *set) {
  gmr_let_go_for_good(sets->launcher->memory, set->list);
  gmr_let_go_for_good(sets->launcher->memory, set->bits);
  *set = (gmr_set){0};
}

gmr_set *gmr_make_set(gmr_sets *sets) {
  gmr_set made = allocate(sets);
  if (sets->count++ == 0) sets->spare = allocate(sets);
  gmr_set *set = gmr_hold_on_host(sets->launcher->memory, sizeof *set);
  if (!set) return NULL;
  *set = made;
  set->next = sets->newest;
  return sets->newest = set;
}

void gmr_drop_set(gmr_sets *sets, gmr_set *set) {
  gmr_set **link = &sets->newest;
  while (*link && *link != set) link = &(*link)->next;
  if (!*link) return;
  *link = set->next;
  release(sets, set);
  if (--sets->count == 0) release(sets, &sets->spare);
}

static void settle_set(gmr_set *set, const gmr_tally *on_device, const gmr_tally *tallies) {
  if (set->added) {
    set->size += ((const uint64_t *)tallies)[set->added - (const uint64_t *)on_device];
  }
  set->added = NULL;
}

void gmr_settle_sets(void *sets, const gmr_tally *tallies) {
  gmr_sets *all = sets;
  const gmr_tally *on_device = all->launcher->memory->device->tallies;
  for (gmr_set *set = all->newest; set; set = set->next) settle_set(set, on_device, tallies);
  settle_set(&all->spare, on_device, tallies);
}

uint64_t gmr_size_of(const gmr_sets *sets, const gmr_set *set) {
  if (sets->launcher->memory->failed) return 0;
  return !set->added || gmr_catch_up(sets->launcher) ? set->size : 0;
}

// Rounds on an empty set leave its size unknown again, so only a wait here can end a loop.
bool gmr_guess_occupied(const gmr_sets *sets, gmr_set *set) {
  enum { GUESSES = 7 };
  if (sets->launcher->memory->failed) return false;
  if (set->added && set->guesses++ < GUESSES) return true;
  set->guesses = 0;
  return gmr_size_of(sets, set) > 0;
}

gmr_input gmr_members_of(const gmr_sets *sets, const gmr_set *set) {
  if (sets->vertex_count > GMR_GREATEST_LAUNCH) {
    gmr_size_of(sets, set);  // a late count is one launch's
  }
  return (gmr_input){GMR_VERTICES, 0, set->added ? sets->vertex_count : set->size,
                     .vertices = {set->list}, .late = {set->size, set->added}};
}

static void step_on_bits(gmr_sets *sets, const gmr_set *set, const gmr_kernel *kernel) {
  gmr_input members = gmr_members_of(sets, set);
  gmr_launch(sets->launcher, kernel, &(set_step){.bits = set->bits}, &members, (gmr_sink){0});
}

void gmr_empty_set(gmr_sets *sets, gmr_set *set) {
  uint64_t words = gmr_bitmap_words(sets->vertex_count);
  if (sets->launcher->memory->failed) return;
  if (set->marked && set->size > words / 16) {
    gmr_fill(sets->launcher->memory, set->bits, words, sizeof *set->bits, 0);
  } else if (set->marked) {
    step_on_bits(sets, set, &leave_set_operator.map);
  }
  *set = (gmr_set){set->next, set->guesses, set->list, set->bits};
}

const uint32_t *gmr_bitmap_of(gmr_sets *sets, const gmr_set *set) {
  if (!set->marked) step_on_bits(sets, set, &mark_member_operator.map);
  ((gmr_set *)set)->marked = true;  // its members stay the same
  return set->bits;
}

void gmr_expect_members(gmr_sets *sets, gmr_set *set, bool distinct) {
  if (!distinct || set->size > 0 || set->added) gmr_bitmap_of(sets, set);
}

gmr_members gmr_open_set(gmr_sets *sets, gmr_set *set, int which) {
  if (!set->added) set->added = &gmr_open_tally(sets->launcher)->added[which];
  set->ordered = false;
  return (gmr_members){set->list, set->marked ? set->bits : NULL, set->size, set->added};
}

static void keep(gmr_sets *sets, const gmr_input *input, const gmr_kernel *kernel,
                 const void *state, gmr_set *to) {
  gmr_tally tally;
  gmr_launch(sets->launcher, kernel, state, input,
             (gmr_sink){.kept_vertices = gmr_open_set(sets, to, 0)});
  gmr_await(sets->launcher, "", &tally);
}

void gmr_order_set(gmr_sets *sets, const gmr_set *set) {
  enum { LEAST_SHARE = 32 };
  if (!sets->launcher->memory->device->is_host || !set->marked || set->ordered ||
      set->size <= sets->vertex_count / LEAST_SHARE) {
    return;
  }
  gmr_set *same = (gmr_set *)set;  // its members stay the same
  *same = (gmr_set){set->next, set->guesses, set->list, set->bits};
  keep(sets, &(gmr_input){GMR_VERTICES, 0, sets->vertex_count}, &keep_marked_operator.map,
       &(set_step){.bits = set->bits}, same);
  same->marked = same->ordered = true;
}

void gmr_select_members(gmr_sets *sets, const gmr_set *from, const gmr_kernel *kernel,
                        const void *state, gmr_set *to) {
  gmr_input members = gmr_members_of(sets, from);
  gmr_expect_members(sets, to, true);
  keep(sets, &members, kernel, state, to);
}

static void join(gmr_sets *sets, gmr_set *set, const uint32_t *vertices, uint64_t count) {
  gmr_expect_members(sets, set, false);
  keep(sets, &(gmr_input){GMR_VERTICES, 0, count, .vertices = {vertices}}, &join_set_operator.map,
       &(gmr_stateless){0}, set);
}

void gmr_add_to_set(gmr_sets *sets, gmr_set *set, const uint32_t *vertices, uint64_t count) {
  enum { AT_ONCE = GMR_LEAST_WORKSPACE / 16 };
  gmr_memory *memory = sets->launcher->memory;
  bool in_round = memory->in_round;
  memory->in_round = true;  // this is workspace, not state
  uint32_t *copy = gmr_hold(memory, gmr_min(count, AT_ONCE) * sizeof *copy);
  memory->in_round = in_round;
  for (uint64_t first = 0; first < count; first += AT_ONCE) {
    uint64_t some = gmr_min(count - first, AT_ONCE);
    if (gmr_copy_in(memory, copy, vertices + first, some * sizeof *copy)) {
      join(sets, set, copy, some);
    }
  }
  gmr_let_go(memory, copy);
}

void gmr_take_spare(gmr_sets *sets, gmr_set *set, bool replaces) {
  bool swaps = replaces || gmr_size_of(sets, set) == 0;
  gmr_set built = sets->spare;
  if (swaps) {
    built.next = set->next;
    built.guesses = set->guesses;
    sets->spare = *set;
    *set = built;
  } else {
    join(sets, set, built.list, built.size);
  }
  gmr_empty_set(sets, &sets->spare);
}
