// Not for direct use: see <graphmr/job.h>. How a map's output leaves it on the CPU: it gathers in
// the thread's lane, until the back end drains that.
#ifndef GRAPHMR_DETAIL_LANE_H
#define GRAPHMR_DETAIL_LANE_H

#include "graphmr/detail/items.h"

enum { GMR_TILE = 1024, GMR_LANE_PAIRS = 2 * GMR_TILE, GMR_AHEAD = 32 };

struct gmr_lane {
  uint64_t keys[GMR_LANE_PAIRS + GMR_AHEAD];
  uint64_t values[GMR_LANE_PAIRS];
  uint64_t order[GMR_ORDER_WORDS][GMR_LANE_PAIRS];
  uint32_t vertices[GMR_TILE];  // that are kept, or the sources of the edges that are
  uint32_t targets[GMR_TILE];
  double weights[GMR_TILE];
  uint64_t origins[GMR_TILE];
  uint16_t places[GMR_PLACE_SLOTS];  // zeros, between the sources of links
  size_t kept;
  gmr_tally tally;
  const gmr_sink *sink;
  void (*drain)(gmr_lane *lane, size_t pairs);
};

// It never leaves the loop that declares it, so its fields live in registers.
typedef struct gmr_emitter {
  gmr_requests requests;
  gmr_lane *lane;
  size_t pairs;
  size_t kept;
  bool ordered;
  bool widens;
  uint32_t *claimed;  // the sink's array, and how many of its keys can be claimed at once
  uint64_t claimable;
  bool claims_are_final;
  bool counts_loads;
} gmr_emitter;

GMR_OP gmr_emitter gmr_open_emitter(gmr_lane *lane, uint32_t combiner) {
  gmr_emitter emitter = {
      .lane = lane, .ordered = combiner == GMR_NO_COMBINER, .widens = combiner == GMR_REAL_SUM};
  const gmr_sink *sink = lane && combiner == GMR_LEAST ? lane->sink : NULL;
  if (sink && sink->claims != GMR_CLAIMS_QUEUE) {
    emitter.claimed = (uint32_t *)sink->into;
    emitter.claimable = sink->key_count;
    emitter.claims_are_final = sink->claims == GMR_CLAIMS_FINAL;
    emitter.counts_loads = sink->loads != NULL;
  }
  return emitter;
}

GMR_OP const gmr_sink *gmr_sink_of(const gmr_emitter *out) {
  return out->lane->sink;
}

// A thread takes room for new text in steps, to spare itself atomics.
enum { GMR_TEXT_STEP = 2048 };

// NOLINTNEXTLINE(readability-non-const-parameter): the addition writes it
GMR_OP uint64_t gmr_take_bytes(uint64_t *taken, uint64_t count) {
  return __atomic_fetch_add(taken, count, __ATOMIC_RELAXED);
}

GMR_OP void gmr_close_emitter(const gmr_emitter *out) {
  gmr_lane *lane = out->lane;
  if (!lane) return;
  for (int i = 0; i < GMR_COUNTERS; i++) lane->tally.counters[i] += out->requests.counters[i];
  if (out->requests.rejected > lane->tally.rejected) lane->tally.rejected = out->requests.rejected;
  lane->tally.text_pairs += out->requests.text_pairs;
  lane->kept = out->kept;
  if (out->pairs) lane->drain(lane, out->pairs);
}

// The pair is always written and counted only if `wanted`, so there is no branch to mispredict.
GMR_OP void gmr_put_pair(gmr_emitter *out, bool wanted, uint64_t key, const void *value,
                         size_t size) {
  gmr_lane *lane = out->lane;
  lane->keys[out->pairs] = key;
  // A word at a time, since a wider load would wait for the narrow stores that made the value.
#pragma GCC unroll 8
  for (size_t at = 0; at < size; at += 8) {
    size_t some = size - at < 8 ? size - at : 8;
    uint64_t word = gmr_bits_of((const char *)value + at, some);
    if (size > 8) __asm__("" : "+r"(word));
    memcpy((char *)lane->values + out->pairs * size + at, &word, some);
  }
  for (int word = 0; out->ordered && word < GMR_ORDER_WORDS; word++) {
    lane->order[word][out->pairs] = out->requests.order[word];
  }
  out->requests.order[2] += wanted;
  out->requests.sends |= wanted;
  out->pairs += wanted;
  if (__builtin_expect(out->pairs == (size > 8 ? sizeof lane->values / size : GMR_LANE_PAIRS), 0)) {
    lane->drain(lane, out->pairs);
    out->pairs = 0;
  }
}

GMR_OP void gmr_send(gmr_emitter *out, bool wanted, uint64_t key, const void *value, size_t size) {
  if (size == sizeof(double) && out->widens) {
    gmr_sum wide = gmr_sum_of(gmr_bits_real(gmr_bits_of(value, size)));
    gmr_put_pair(out, wanted, key, &wide, sizeof wide);
  } else {
    gmr_put_pair(out, wanted, key, value, size);
  }
}

// NOLINTNEXTLINE(readability-non-const-parameter): the exchange writes `expected`
GMR_OP gmr_outcome gmr_send_claim(gmr_emitter *out, uint32_t key, uint32_t *expected,
                                  uint32_t value) {
  if (key >= out->claimable) {
    gmr_send(out, true, key, &value, sizeof value);
    return GMR_UNDECIDED;
  }
  if (!__atomic_compare_exchange_n(out->claimed + key, expected, value, false, __ATOMIC_RELAXED,
                                   __ATOMIC_RELAXED)) {
    return GMR_LOST;
  }
  uint32_t sent = out->requests.sends;
  if (out->counts_loads) gmr_send(out, true, key, &value, sizeof value);
  out->requests.sends = sent | !out->claims_are_final;
  return out->claims_are_final ? GMR_WON : GMR_UNDECIDED;
}

GMR_OP void gmr_hold_edge(gmr_emitter *out, bool wanted, gmr_edge edge) {
  out->lane->vertices[out->kept] = edge.source;
  out->lane->targets[out->kept] = edge.target;
  out->lane->weights[out->kept] = edge.weight;
  out->lane->origins[out->kept] = edge.origin;
  out->requests.keeps = wanted;
  out->requests.reports = true;
}

#endif
