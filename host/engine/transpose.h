// The transpose of a graph's rows, where memory has no room for it.
#ifndef GMR_HOST_ENGINE_TRANSPOSE_H
#define GMR_HOST_ENGINE_TRANSPOSE_H

#include "graphs/csr.h"

// Its arrays are one mapping of a temporary file: gmr_csr_bytes() of it, from its offsets.
bool gmr_transpose_to_file(const gmr_csr *csr, bool weights, gmr_csr *transposed);

#endif
