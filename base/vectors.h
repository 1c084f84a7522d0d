// Vector code is chosen at run time, so that one binary runs on any processor.
#ifndef GMR_BASE_VECTORS_H
#define GMR_BASE_VECTORS_H

#include <stdbool.h>

// Whether to use AVX2 and BMI2. The environment variable GRAPHMR_PORTABLE turns them off.
bool gmr_has_vectors(void);

#endif
