// Merges runs with a tree of losers (Knuth, 5.4.1).
#include "host/spill/runs.h"

enum { LEAST_WINDOW = 1 << 10, GREATEST_WINDOW = 1 << 18, LEAST_BYTES = 1 << 22, LEAST_RUNS = 4 };

// A run's next record, in a window on its store.
typedef struct {
  const uint64_t *at;  // NULL once the run has ended
  const uint64_t *end;
  size_t key_words;
  gmr_run_extent rest;  // from the window's end
  gmr_buffer scratch;
} cursor;

// A run, with the first word of its next key as a number.
typedef struct {
  uint64_t prefix;
  size_t run;
} entrant;

struct gmr_merge {
  gmr_runs *runs;
  const gmr_runtime *runtime;
  size_t payload;
  size_t window;
  uint64_t done;  // bytes
  uint64_t total;
  bool started;
  cursor *cursors;
  entrant *tree;  // the winner, and then the loser of each match
};

// Whether the window holds the whole of the next record.
static bool finds_record(const gmr_merge *merge, cursor *run) {
  const uint64_t *last = run->at;
  while (merge->runs->shape.has_texts && last < run->end && !gmr_ends_text(last)) last++;
  run->key_words = (size_t)(last - run->at) + 1;
  return (size_t)(run->end - last) > merge->payload;
}

static bool move_window(gmr_merge *merge, cursor *run) {
  for (size_t window = merge->window; !finds_record(merge, run); window *= 2) {
    uint64_t kept = (uint64_t)(run->end - run->at) * sizeof *run->at;
    uint64_t begin = run->rest.begin - kept;
    uint64_t bytes = gmr_min(window, run->rest.end - begin);
    if (bytes == 0) {
      run->at = run->end = NULL;
      return true;
    }
    run->at = gmr_store_read(&merge->runs->stores[run->rest.store], begin, bytes, &run->scratch);
    if (!run->at) return false;
    run->end = run->at + bytes / sizeof *run->at;
    run->rest.begin = begin + bytes;
    merge->done += bytes - kept;
  }
  return gmr_progress(merge->runtime, "merging", merge->done, merge->total);
}

static entrant entrant_of(const gmr_merge *merge, size_t run) {
  const uint64_t *at = merge->cursors[run].at;
  return (entrant){!at                            ? UINT64_MAX
                   : merge->runs->shape.has_texts ? gmr_text_order(*at)
                                                  : *at,
                   run};
}

// For two runs whose keys start alike.
static bool wins_tie(const gmr_merge *merge, size_t left, size_t right) {
  const cursor *a = &merge->cursors[left];
  const cursor *b = &merge->cursors[right];
  if (!a->at || !b->at) return a->at != NULL;
  size_t i = 1;
  for (; i < a->key_words; i++) {
    if (a->at[i] != b->at[i]) return gmr_text_order(a->at[i]) < gmr_text_order(b->at[i]);
  }
  for (; i < a->key_words + merge->runs->shape.order_words; i++) {
    if (a->at[i] != b->at[i]) return a->at[i] < b->at[i];
  }
  return left < right;
}

static inline bool wins(const gmr_merge *merge, entrant a, entrant b) {
  return a.prefix == b.prefix ? wins_tie(merge, a.run, b.run) : a.prefix < b.prefix;
}

// Plays the matches below a node, and returns their winner.
static entrant play(gmr_merge *merge, size_t node) {
  if (node >= merge->runs->count) return entrant_of(merge, node - merge->runs->count);
  entrant left = play(merge, 2 * node);
  entrant right = play(merge, 2 * node + 1);
  bool left_wins = wins(merge, left, right);
  merge->tree[node] = left_wins ? right : left;
  return left_wins ? left : right;
}

static void replay(gmr_merge *merge, size_t run) {
  entrant winner = entrant_of(merge, run);
  for (size_t node = (run + merge->runs->count) / 2; node > 0; node /= 2) {
    entrant both[] = {winner, merge->tree[node]};
    bool upset = wins(merge, both[1], both[0]);
    winner = both[upset];
    merge->tree[node] = both[!upset];
  }
  merge->tree[0] = winner;
}

static gmr_merge *open_merge(gmr_runs *runs, uint64_t bytes, const gmr_runtime *runtime) {
  gmr_merge *merge = gmr_allocate(1, sizeof *merge);
  if (!merge) return NULL;
  uint64_t window = gmr_min(gmr_max(bytes / (runs->count + 1), LEAST_WINDOW), GREATEST_WINDOW);
  *merge = (gmr_merge){runs,
                       runtime,
                       gmr_payload_words(runs->shape),
                       window - window % sizeof(uint64_t),
                       .total = gmr_runs_size(runs),
                       .cursors = gmr_allocate_zeroed(runs->count + 1, sizeof(cursor)),
                       .tree = gmr_allocate_zeroed(runs->count + 1, sizeof(entrant))};
  bool ok = merge->cursors && merge->tree;
  for (size_t run = 0; ok && run < runs->count; run++) {
    merge->cursors[run].rest = runs->extents[run];
    ok = move_window(merge, &merge->cursors[run]);
  }
  if (ok && runs->count) merge->tree[0] = play(merge, 1);
  if (ok) return merge;
  gmr_close_merge(merge);
  return NULL;
}

// Appends the merge of so many runs to a store.
static bool merge_some(const gmr_runs *runs, size_t first, size_t count, uint64_t bytes,
                       const gmr_runtime *runtime, gmr_byte_store *to) {
  gmr_runs some = *runs;
  some.extents += first;
  some.count = count;
  gmr_merge *merge = open_merge(&some, bytes, runtime);
  gmr_record record;
  bool ok = merge != NULL;
  while (ok && (ok = gmr_next_record(merge, &record)) && record.words) {
    ok =
        gmr_store_put(to, record.words, (record.key_words + merge->payload) * sizeof *record.words);
  }
  gmr_close_merge(merge);
  return ok;
}

// A window may be twice its record. Runs that have a store each are the ranks', and stay so.
gmr_merge *gmr_open_merge(gmr_runs *runs, uint64_t bytes, const gmr_runtime *runtime) {
  size_t most = gmr_max(bytes, LEAST_BYTES) / gmr_max(2 * runs->longest, LEAST_WINDOW);
  most = gmr_max(most, LEAST_RUNS);
  while (runs->count > gmr_max(most, runs->store_count)) {
    gmr_runs fewer;
    bool ok = gmr_open_runs(&fewer, runs->shape, 1, runs->stores->allowance);
    for (size_t first = 0; ok && first < runs->count; first += most) {
      ok = merge_some(runs, first, gmr_min(most, runs->count - first), bytes, runtime,
                      fewer.stores) &&
           gmr_end_runs(&fewer);
    }
    fewer.longest = runs->longest;
    gmr_close_runs(runs);
    *runs = fewer;
    if (!ok) return NULL;
  }
  return open_merge(runs, bytes, runtime);
}

bool gmr_next_record(gmr_merge *merge, gmr_record *record) {
  cursor *run = &merge->cursors[merge->tree->run];
  if (merge->started && run->at) {
    run->at += run->key_words + merge->payload;
    if (!finds_record(merge, run) && !move_window(merge, run)) return false;
    replay(merge, merge->tree->run);
    run = &merge->cursors[merge->tree->run];
  }
  merge->started = true;
  *record = (gmr_record){run->at, run->key_words, run->rest.store};
  return true;
}

void gmr_close_merge(gmr_merge *merge) {
  if (!merge) return;
  for (size_t run = 0; merge->cursors && run < merge->runs->count; run++) {
    free(merge->cursors[run].scratch.data);
  }
  free(merge->cursors);
  free(merge->tree);
  free(merge);
}
