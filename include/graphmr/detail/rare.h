// Keeps seldom-run code from crowding an operator's loop.
#ifndef GRAPHMR_DETAIL_RARE_H
#define GRAPHMR_DETAIL_RARE_H

#include "graphmr/hash.h"

// GMR_RARE marks a function that the CPU calls. Kernels make no calls, so there it is inlined, and
// GMR_ROLLED before a loop keeps that small.
#ifdef __CUDA_ARCH__
#define GMR_ROLLED _Pragma("unroll 1")
#else
#define GMR_ROLLED
#endif

#ifdef __CUDACC__
#define GMR_RARE GMR_OP
#else
#define GMR_RARE static __attribute__((noinline, unused))
#endif

#endif
