// The engine's steps after a map on gmr_sum_f64.
#ifndef GMR_KERNELS_OPS_REAL_SUMS_H
#define GMR_KERNELS_OPS_REAL_SUMS_H

#include "graphmr/operator.h"

GMR_COMBINER(exact_sums, gmr_sum, gmr_add_sums);

typedef struct {
  double *into;
  uint64_t *totals;  // the bits of doubles. One pair reaches each, so summing them changes nothing.
} real_totals;

GMR_MAP void round_sum(const real_totals *s, uint64_t key, const gmr_sum *sum, uint64_t count,
                       gmr_sum_u64 *out) {
  gmr_emit(out, key, gmr_real_bits(gmr_sum_value(*sum)));
}
GMR_REDUCE(round_sum, real_totals, exact_sums, gmr_sum_u64);

// Devices differ in the NaN that they make.
GMR_MAP void add_real_total(const real_totals *s, uint32_t key, gmr_plain *out) {
  double before = s->into[key];
  double after = before + gmr_bits_real(s->totals[key]);
  if (after != after) after = gmr_bits_real(GMR_NAN_BITS);
  if (s->totals[key]) s->into[key] = after;
  gmr_keep_vertex(out, gmr_real_bits(s->into[key]) != gmr_real_bits(before));
}
GMR_VERTEX_MAP(add_real_total, real_totals, gmr_plain);

#endif
