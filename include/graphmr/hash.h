// Random choices are hashes, so that they are the same on every device, thread and rank.
#ifndef GRAPHMR_HASH_H
#define GRAPHMR_HASH_H

#include <stdint.h>

// Marks a function that is compiled into every back end, and inlined into its loops.
#ifdef __CUDACC__
#define GMR_OP static __host__ __device__ __forceinline__
#else
#define GMR_OP static inline __attribute__((always_inline))
#endif

// A bijection that scatters bits: the finaliser of SplitMix64.
GMR_OP uint64_t gmr_mix(uint64_t word) {
  word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9U;
  word = (word ^ word >> 27) * 0x94D049BB133111EBU;
  return word ^ word >> 31;
}

// 64 random bits for an item, under a seed.
GMR_OP uint64_t gmr_hash(uint64_t seed, uint64_t item) {
  return gmr_mix(gmr_mix(seed) + (item + 1) * 0x9E3779B97F4A7C15U);
}

#endif
