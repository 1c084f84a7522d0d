// Not for direct use: see <graphmr/job.h>. How a map's output leaves it on the GPU.
#ifndef GRAPHMR_DETAIL_EMITTER_CUH
#define GRAPHMR_DETAIL_EMITTER_CUH

#include "graphmr/detail/outbox.cuh"

// One thread's. It lives in registers, and a kernel keeps only the fields that its map uses.
struct gmr_emitter {
  gmr_requests requests;
  const gmr_sink *sink;
  gmr_layout layout;
  uint32_t combiner;
  bool lean;  // a constant: pairs go into an array, and are neither counted nor tracked
  gmr_edge held;
  uint32_t kept_edges;  // that had no list to go to
  uint64_t pairs;
  uint64_t key_bits;
  uint64_t order_bits[GMR_ORDER_WORDS];
  uint64_t largest;
};

// ---- The combine shuffle ----

GMR_MAP void gmr_count_load(gmr_emitter *out, uint64_t key) {
  uint64_t floor = out->sink->epoch << GMR_LOAD_BITS;
  out->pairs++;
  atomicMax(gmr_wide(&out->sink->loads[key]), floor);
  out->largest =
      max(out->largest, (uint64_t)atomicAdd(gmr_wide(&out->sink->loads[key]), 1) + 1 - floor);
}

// Notes that a key went from `held` to `bits`.
GMR_MAP void gmr_note_change(gmr_emitter *out, uint32_t key, uint32_t size, uint64_t held,
                             uint64_t bits) {
  const gmr_sink &sink = *out->sink;
  if (sink.reaches && held != gmr_identity_bits(out->combiner, size)) return;
  if (!sink.postponed.list || gmr_precedence(out->combiner, size, bits) <= sink.bound) {
    gmr_join(out->layout, sink.changed, key);
  } else if (gmr_mark(sink.postponed, key)) {
    gmr_append(sink.postponed, key);
  }
}

// Most values lose to what a cached load shows, and need no atomic: a stale word is only easier to
// beat. Sums always need one, so the lanes that have one key share it.
template <typename Value>
GMR_MAP void gmr_combine_value(gmr_emitter *out, uint64_t key, const Value *value) {
  const gmr_sink &sink = *out->sink;
  const uint32_t combiner = out->combiner;
  const uint32_t size = sizeof(Value);
  uint64_t bits = gmr_bits_of(value, size);
  auto beats = [&](uint64_t held) {
    return combiner & GMR_SUM
               ? gmr_bits_of(&bits, size) != 0
               : gmr_precedence(combiner, size, bits) < gmr_precedence(combiner, size, held);
  };
  if (combiner & GMR_SUM) {
    unsigned peers = __match_any_sync(__activemask(), (uint32_t)key);
    bits = gmr_merge_lanes(peers, bits, [](uint64_t a, uint64_t b) { return a + b; });
    if (gmr_lane_index() != __ffs(peers) - 1) return;
  }
  if (!beats(combiner & GMR_SUM ? 0 : gmr_word_at(sink.into, size, key))) return;
  uint64_t held = gmr_combine_atomically(combiner, size, sink.into, key, bits);
  if (!out->lean && sink.changed.list && beats(held)) {
    gmr_note_change(out, (uint32_t)key, size, held, bits);
  }
}

// There is no 128-bit atomic before sm_90. So one launch finds the least high words, and a second
// the least low words among the values that have those.
GMR_MAP void gmr_combine_value(gmr_emitter *out, uint64_t key, const gmr_u128 *value) {
  gmr_u128 *item = static_cast<gmr_u128 *>(out->sink->into) + key;
  ulonglong2 held = *reinterpret_cast<const ulonglong2 *>(item);
  bool lowered = false;
  if (out->layout.low_words) {
    if (value->high != held.x || value->low >= held.y) return;
    lowered = atomicMin(gmr_wide(&item->low), value->low) > value->low;
  } else {
    if (value->high >= held.x) return;
    lowered = atomicMin(gmr_wide(&item->high), value->high) > value->high;
    if (held.y != UINT64_MAX) item->low = UINT64_MAX;
  }
  if (!out->lean && out->sink->changed.list && lowered)
    gmr_join(out->layout, out->sink->changed, (uint32_t)key);
}

// ---- The sort shuffle ----

template <typename Value>
GMR_MAP void gmr_queue_pair(gmr_emitter *out, uint64_t key, const Value *value) {
  const gmr_queue &queue = out->sink->queue;
  out->key_bits |= key;
  if (out->combiner != GMR_NO_COMBINER && (sizeof(Value) == 4 || sizeof(Value) == 8)) {
    uint32_t place = gmr_outbox_place(out->layout, GMR_PAIR_OUTBOX);
    if (place < GMR_BLOCK_TILE) {
      gmr_outboxes->pairs.keys[place] = key;
      gmr_outboxes->pairs.values[place] = gmr_bits_of(value, sizeof *value);
      return;
    }
  }
  uint64_t at = queue.size + gmr_take_places(&out->sink->tally->pairs);
  if (at < queue.capacity) {
    queue.keys[at] = key;
    static_cast<Value *>(queue.values)[at] = *value;
  }
  if (out->combiner != GMR_NO_COMBINER) return;
#pragma unroll
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    out->order_bits[word] |= out->requests.order[word];
    if (at < queue.capacity && queue.order[word]) queue.order[word][at] = out->requests.order[word];
  }
  out->requests.order[2]++;
}

// ---- What a map calls ----

GMR_MAP const gmr_sink *gmr_sink_of(const gmr_emitter *out) {
  return out->sink;
}

enum { GMR_TEXT_STEP = 1 };

GMR_MAP uint64_t gmr_take_bytes(uint64_t *taken, uint64_t count) {
  return atomicAdd(gmr_wide(taken), count);
}

// An array has under 2^32 items, so a narrow key takes a narrow test.
GMR_MAP bool gmr_strays(const gmr_sink &sink, uint64_t key) {
  if (__builtin_expect(key < (uint32_t)sink.key_count, true)) return false;
  sink.tally->stray = 1;
  return true;
}

template <typename Value>
GMR_MAP void gmr_send(gmr_emitter *out, bool wanted, uint64_t key, const Value *value, size_t) {
  if (!wanted) return;
  const gmr_sink &sink = *out->sink;
  bool built_in = out->combiner & GMR_BUILT_IN;
  out->requests.sends = true;
  if (built_in && (out->lean || sink.bounded) && gmr_strays(sink, key)) return;
  if (built_in && (out->lean || sink.into)) {
    if (!out->lean && sink.loads) gmr_count_load(out, key);
    gmr_combine_value(out, key, value);
  } else if (sizeof(Value) == sizeof(double) && out->combiner == GMR_REAL_SUM) {
    gmr_sum wide = gmr_sum_of(gmr_bits_real(gmr_bits_of(value, sizeof *value)));
    gmr_queue_pair(out, key, &wide);
  } else {
    gmr_queue_pair(out, key, value);
  }
}

GMR_MAP gmr_outcome gmr_send_claim(gmr_emitter *out, uint32_t key, uint32_t *expected,
                                   uint32_t value) {
  const gmr_sink &sink = *out->sink;
  if (!out->lean && sink.claims == GMR_CLAIMS_QUEUE) {
    gmr_send(out, true, key, &value, sizeof value);
    return GMR_UNDECIDED;
  }
  if (gmr_strays(sink, key)) return GMR_UNDECIDED;
  uint32_t held = atomicCAS(static_cast<uint32_t *>(sink.into) + key, *expected, value);
  if (held != *expected) {
    *expected = held;
    return GMR_LOST;
  }
  if (!out->lean && sink.loads) gmr_count_load(out, key);
  out->requests.sends |= sink.claims != GMR_CLAIMS_FINAL;
  return sink.claims == GMR_CLAIMS_FINAL ? GMR_WON : GMR_UNDECIDED;
}

GMR_MAP void gmr_hold_edge(gmr_emitter *out, bool wanted, gmr_edge edge) {
  out->held = edge;
  out->requests.keeps = wanted;
}

// ---- What a loop calls ----

GMR_MAP void gmr_end_vertex(gmr_emitter *out, uint32_t vertex) {
  const gmr_sink &sink = *out->sink;
  if (out->requests.keeps && sink.kept_vertices.list) {
    gmr_join(out->layout, sink.kept_vertices, vertex);
  }
}

GMR_MAP void gmr_end_edge(gmr_emitter *out) {
  if (!out->requests.keeps) return;
  if (out->layout.outbox == GMR_EDGE_OUTBOX) {
    gmr_post_edge(out->held);
  } else {
    out->kept_edges++;
  }
}

// The whole block calls this.
GMR_MAP void gmr_end_tile(const gmr_emitter &out, bool has_edges) {
  if (!out.layout.outbox) return;
  if (has_edges && (out.lean || out.layout.outbox == GMR_EDGE_OUTBOX)) {
    gmr_flush_edges(*out.sink);
  } else if (!out.lean && out.layout.outbox == GMR_PAIR_OUTBOX) {
    gmr_flush_pairs(*out.sink);
  } else {
    gmr_flush_vertices(*out.sink);
  }
}

GMR_MAP void gmr_close_emitter(const gmr_emitter &out) {
  gmr_tally *tally = out.sink->tally;
#pragma unroll
  for (int i = 0; i < GMR_COUNTERS; i++) {
    gmr_report_sum(&tally->counters[i], out.requests.counters[i]);
  }
#pragma unroll
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    gmr_report_bits(&tally->order_bits[word], out.order_bits[word]);
  }
  gmr_report_bits(&tally->key_bits, out.key_bits);
  gmr_report_sum(&tally->pairs, out.pairs);
  gmr_report_sum(&tally->text_pairs, out.requests.text_pairs);
  gmr_report_sum(&tally->kept_edges, out.kept_edges);
  if (out.largest) atomicMax(gmr_wide(&tally->largest), out.largest);
  if (out.requests.rejected) atomicMax(gmr_wide(&tally->rejected), out.requests.rejected);
}

#endif
