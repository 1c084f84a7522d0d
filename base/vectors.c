#include "base/vectors.h"

#include <stdlib.h>

static bool has_vectors;

__attribute__((constructor)) static void detect_vectors(void) {
#ifdef __x86_64__
  __builtin_cpu_init();
  has_vectors = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                !getenv("GRAPHMR_PORTABLE");
#endif
}

bool gmr_has_vectors(void) {
  return has_vectors;
}
