// The engine's own steps, written as operators so that every back end has them.
#ifndef GMR_KERNELS_OPS_ENGINE_H
#define GMR_KERNELS_OPS_ENGINE_H

#include "graphmr/neighbours.h"

// ---- Sets and frontiers ----

typedef struct {
  const uint32_t *members;
  uint32_t *bits;
  const uint64_t *offsets;
  uint64_t *degrees;
  uint64_t count;
} set_step;

GMR_MAP void join_set(const gmr_stateless *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, true);
}
GMR_VERTEX_MAP(join_set, gmr_stateless, gmr_plain);

GMR_MAP void mark_member(const set_step *s, uint32_t vertex, gmr_plain *out) {
#ifdef __CUDACC__
  atomicOr(&s->bits[vertex / 32], 1U << vertex % 32);
#else
  __atomic_fetch_or(&s->bits[vertex / 32], 1U << vertex % 32, __ATOMIC_RELAXED);
#endif
}
GMR_VERTEX_MAP(mark_member, set_step, gmr_plain);

GMR_MAP void keep_marked(const set_step *s, uint32_t vertex, gmr_plain *out) {
  gmr_keep_vertex(out, gmr_has_bit(s->bits, vertex));
}
GMR_VERTEX_MAP(keep_marked, set_step, gmr_plain);

GMR_MAP void leave_set(const set_step *s, uint32_t vertex, gmr_plain *out) {
  gmr_store(&s->bits[vertex / 32], 0);
}
GMR_VERTEX_MAP(leave_set, set_step, gmr_plain);

// It has one item more than there are members, so that the sum ends with the total.
GMR_MAP void measure_member(const set_step *s, uint32_t index, gmr_plain *out) {
  s->degrees[index] =
      index < s->count ? s->offsets[s->members[index] + 1] - s->offsets[s->members[index]] : 0;
}
GMR_VERTEX_MAP(measure_member, set_step, gmr_plain);

GMR_MAP void count_long_rows(const set_step *s, uint32_t row, gmr_plain *out) {
  gmr_count(out, 0, s->offsets[row + 1ULL] - s->offsets[row] > GMR_SHORT_ROW);
}
GMR_VERTEX_MAP(count_long_rows, set_step, gmr_plain);

GMR_MAP void count_degree(const gmr_stateless *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.source, 1);
}
GMR_EDGE_MAP(count_degree, gmr_stateless, gmr_sum_u32);

// ---- Neighbours ----

typedef struct {
  bool along;
  bool against;
  uint32_t *degree;  // if each edge is to be listed under one end
  uint32_t first;    // the vertices whose links are wanted
  uint32_t count;
} listing;

GMR_MAP void count_ends(const gmr_stateless *s, gmr_edge edge, gmr_sum_u32 *out) {
  gmr_emit(out, edge.source, 1);
  gmr_emit(out, edge.target, 1);
}
GMR_EDGE_MAP(count_ends, gmr_stateless, gmr_sum_u32);

// Vertices with few edges keep their own order, and so whatever locality that has.
GMR_MAP uint64_t weigh_end(const listing *s, uint32_t vertex) {
  enum { FEW_EDGES = 32 };
  return gmr_pair(s->degree[vertex] > FEW_EDGES ? s->degree[vertex] : 0, vertex);
}

GMR_MAP void list_link(const listing *s, bool wanted, gmr_edge edge, bool turned,
                       gmr_max_u32 *out) {
  uint64_t link = gmr_pair(edge.source, edge.target);
  link = turned ? link << 32 | link >> 32 : link;
  gmr_emit_if(out, wanted & (edge.source != edge.target) & (gmr_first(link) - s->first < s->count),
              link, (uint32_t)(turned ? GMR_INWARD : GMR_OUTWARD));
}

GMR_MAP void list_links(const listing *s, gmr_edge edge, gmr_max_u32 *out) {
  if (s->degree) {
    list_link(s, true, edge, weigh_end(s, edge.target) < weigh_end(s, edge.source), out);
  } else {
    list_link(s, s->along, edge, false, out);
    list_link(s, s->against, edge, true, out);
  }
}
GMR_EDGE_MAP(list_links, listing, gmr_max_u32);

// ---- The keys that a round has changed ----

typedef struct {
  void *into;
  void *sums;
  uint32_t combiner;
  uint32_t size;
  uint64_t bound;
  bool beyond;
} change_step;

// Moves a sum to its array, and leaves 0 in its place.
GMR_MAP void add_sum(const change_step *s, uint32_t key, gmr_plain *out) {
  uint64_t sum = gmr_word_at(s->sums, s->size, key);
  gmr_set_word(s->into, s->size, key, gmr_word_at(s->into, s->size, key) + sum);
  gmr_set_word(s->sums, s->size, key, 0);
  gmr_keep_vertex(out, sum != 0);
}
GMR_VERTEX_MAP(add_sum, change_step, gmr_plain);

GMR_MAP void keep_one_side(const change_step *s, uint32_t key, gmr_plain *out) {
  uint64_t precedence = gmr_precedence(s->combiner, s->size, gmr_word_at(s->into, s->size, key));
  gmr_keep_vertex(out, (precedence > s->bound) == s->beyond);
}
GMR_VERTEX_MAP(keep_one_side, change_step, gmr_plain);

// ---- Trees ----

typedef struct {
  uint32_t *parent;
  uint32_t vertex_count;
  uint32_t *out;
  uint32_t root;
} tree_step;

GMR_MAP void sample_root(const tree_step *s, uint32_t index, gmr_plain *out) {
  uint32_t vertex = (uint32_t)((gmr_hash(0, index) >> 32) * s->vertex_count >> 32);
  s->out[index] = gmr_find_root(s->parent, vertex);
}
GMR_VERTEX_MAP(sample_root, tree_step, gmr_plain);

// One word of a bitmap of the root's children.
GMR_MAP void mark_children(const tree_step *s, uint32_t word, gmr_plain *out) {
  const uint32_t *parent = s->parent + 32 * (uint64_t)word;
  uint32_t count = s->vertex_count - 32 * word < 32 ? s->vertex_count - 32 * word : 32;
  uint32_t bits = 0;
  for (uint32_t i = 0; i < count; i++) bits |= (uint32_t)(parent[i] == s->root) << i;
  s->out[word] = bits;
}
GMR_VERTEX_MAP(mark_children, tree_step, gmr_plain);

// ---- Sorted pairs ----

typedef struct {
  const void *from;
  void *to;
  uint32_t *places;  // which item of `from` each of `to` takes
  uint32_t size;
} permutation;

GMR_MAP void number_places(const permutation *s, uint32_t index, gmr_plain *out) {
  s->places[index] = index;
}
GMR_VERTEX_MAP(number_places, permutation, gmr_plain);

GMR_MAP void move_value(void *to, uint64_t place, const void *from, uint64_t index, uint32_t size) {
  if (size == 4 || size == 8) {
    gmr_set_word(to, size, place, gmr_word_at(from, size, index));
    return;
  }
  uint32_t unit = size % 8 == 0 ? 8 : size % 4 == 0 ? 4 : 1;
  uint32_t units = unit == 8 ? size / 8 : unit == 4 ? size / 4 : size;
  for (uint64_t i = 0; i < units; i++) {
    if (unit == 1) {
      ((char *)to)[place * units + i] = ((const char *)from)[index * units + i];
    } else {
      gmr_set_word(to, unit, place * units + i, gmr_word_at(from, unit, index * units + i));
    }
  }
}

GMR_MAP void permute(const permutation *s, uint32_t index, gmr_plain *out) {
  move_value(s->to, index, s->from, s->places[index], s->size);
}
GMR_VERTEX_MAP(permute, permutation, gmr_plain);

GMR_MAP void unpermute(const permutation *s, uint32_t index, gmr_plain *out) {
  move_value(s->to, s->places[index], s->from, index, s->size);
}
GMR_VERTEX_MAP(unpermute, permutation, gmr_plain);

GMR_MAP void fold_u128(const gmr_fold *s, uint32_t block, gmr_plain *out) {
  gmr_u128 *values = (gmr_u128 *)s->values;
  uint64_t head = block * s->stride * GMR_FOLD_FAN;
  for (uint64_t at = head; gmr_fold_next(s, &head, &at);) {
    if (gmr_is_less(values[at], values[head])) values[head] = values[at];
  }
}
GMR_VERTEX_MAP(fold_u128, gmr_fold, gmr_plain);

// These channels take their combiner from the round.
GMR_CHANNEL(any_narrow, uint32_t, GMR_BUILT_IN, {0});
GMR_CHANNEL(any_wide, uint64_t, GMR_BUILT_IN, {0});

// Sorted pairs reach an array as a segmented reduce: equal keys are neighbours, and every back end
// merges neighbours before it touches memory.
GMR_MAP void deliver_narrow(const gmr_fold *s, uint32_t index, any_narrow *out) {
  gmr_emit(out, s->keys[index], ((const uint32_t *)s->values)[index]);
}
GMR_VERTEX_MAP(deliver_narrow, gmr_fold, any_narrow);

GMR_MAP void deliver_wide(const gmr_fold *s, uint32_t index, any_wide *out) {
  gmr_emit(out, s->keys[index], ((const uint64_t *)s->values)[index]);
}
GMR_VERTEX_MAP(deliver_wide, gmr_fold, any_wide);

GMR_MAP void deliver_u128(const gmr_fold *s, uint32_t index, gmr_min_u128 *out) {
  gmr_emit(out, s->keys[index], ((const gmr_u128 *)s->values)[index]);
}
GMR_VERTEX_MAP(deliver_u128, gmr_fold, gmr_min_u128);

// Runs of equal keys are found by counting their heads in each span of pairs, and summing the
// counts into run numbers. The last span is empty, so its number is the total.
typedef struct {
  const uint64_t *keys;
  uint64_t count;
  uint32_t span;
  uint64_t *numbers;
  uint64_t *run_keys;
  uint64_t *run_starts;  // or else the values of the heads go to `run_values`
  const void *values;
  void *run_values;
  uint32_t value_size;
  uint32_t combiner;
} runs;

GMR_MAP bool starts_run(const runs *s, uint64_t index) {
  return index == 0 || index == s->count || s->keys[index] != s->keys[index - 1];
}

GMR_MAP uint64_t start_of_span(const runs *s, uint64_t span) {
  return span * s->span < s->count ? span * s->span : s->count;
}

GMR_MAP void count_heads(const runs *s, uint32_t span, gmr_plain *out) {
  uint64_t heads = span == 0;
  uint64_t end = start_of_span(s, span + 1ULL);
  for (uint64_t at = start_of_span(s, span) + heads; at < end; at++) {
    heads += s->keys[at] != s->keys[at - 1];
  }
  s->numbers[span] = heads;
}
GMR_VERTEX_MAP(count_heads, runs, gmr_plain);

// Each pair is stored where the next head belongs, so that no branch waits to know if it is one.
GMR_MAP void list_heads(const runs *s, uint32_t span, gmr_plain *out) {
  uint64_t at = start_of_span(s, span);
  uint64_t run = s->numbers[span];
  if (at == s->count && s->run_starts) s->run_starts[run] = at;
  for (uint64_t end = at == s->count ? run : s->numbers[span + 1]; run < end; at++) {
    s->run_keys[run] = s->keys[at];
    if (s->run_starts) {
      s->run_starts[run] = at;
    } else {
      move_value(s->run_values, run, s->values, at, s->value_size);
    }
    run += at == 0 || s->keys[at] != s->keys[at - 1];
  }
}
GMR_VERTEX_MAP(list_heads, runs, gmr_plain);

// Words on a built-in channel are combined as their heads are listed, as far as the span goes.
GMR_MAP void fold_span_as(const runs *s, uint32_t span, uint32_t combiner, uint32_t size) {
  uint64_t at = start_of_span(s, span);
  uint64_t end = start_of_span(s, span + 1ULL);
  while (at < end && !starts_run(s, at)) at++;
  if (at == end) return;
  uint64_t run = s->numbers[span];
  uint64_t key = s->run_keys[run] = s->keys[at];
  uint64_t total = gmr_word_at(s->values, size, at);
  gmr_set_word(s->run_values, size, run, total);
  while (++at < end) {
    uint64_t is_head = s->keys[at] != key;
    uint64_t value = gmr_word_at(s->values, size, at);
    total = value ^ ((value ^ gmr_combine_bits(combiner, size, total, value)) & (is_head - 1));
    run += is_head;
    s->run_keys[run] = key = s->keys[at];
    gmr_set_word(s->run_values, size, run, total);
  }
}

GMR_MAP void fold_span(const runs *s, uint32_t span, gmr_plain *out) {
  if (!(s->combiner & GMR_SUM)) {
    fold_span_as(s, span, s->combiner, s->value_size);
  } else if (s->value_size == 4) {
    fold_span_as(s, span, GMR_SUM, 4);
  } else {
    fold_span_as(s, span, GMR_SUM, 8);
  }
}
GMR_VERTEX_MAP(fold_span, runs, gmr_plain);

// Then what each span has of a run that began before it is sent there.
GMR_MAP bool fold_remainder(const runs *s, uint32_t span, uint32_t size, uint64_t *total) {
  uint64_t at = start_of_span(s, span);
  if (starts_run(s, at)) return false;
  *total = gmr_word_at(s->values, size, at);
  for (uint64_t end = start_of_span(s, span + 1ULL); ++at < end && !starts_run(s, at);) {
    *total = gmr_combine_bits(s->combiner, size, *total, gmr_word_at(s->values, size, at));
  }
  return true;
}

GMR_MAP void carry_narrow(const runs *s, uint32_t span, any_narrow *out) {
  uint64_t total = 0;
  if (fold_remainder(s, span, 4, &total)) gmr_emit(out, s->numbers[span] - 1, (uint32_t)total);
}
GMR_VERTEX_MAP(carry_narrow, runs, any_narrow);

GMR_MAP void carry_wide(const runs *s, uint32_t span, any_wide *out) {
  uint64_t total = 0;
  if (fold_remainder(s, span, 8, &total)) gmr_emit(out, s->numbers[span] - 1, total);
}
GMR_VERTEX_MAP(carry_wide, runs, any_wide);

// For statistics: each run's last pair sends its length.
GMR_MAP void measure_runs(const runs *s, uint32_t index, gmr_max_u64 *out) {
  if (!starts_run(s, index + 1)) return;
  uint64_t key = s->keys[index];
  uint64_t first = s->keys[0] == key ? 0 : gmr_row_of(s->keys, 0, index, key - 1) + 1;
  gmr_emit(out, 0, index + 1 - first);
}
GMR_VERTEX_MAP(measure_runs, runs, gmr_max_u64);

#endif
