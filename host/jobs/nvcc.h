// Finds the compiler for a job's kernels, if the user names none.
#ifndef GMR_HOST_JOBS_NVCC_H
#define GMR_HOST_JOBS_NVCC_H

// The nvcc that graphmr was built with; or else, in a Python wheel, that of NVIDIA's wheel beside
// it; or else the one on the PATH. Valid until this thread's next call.
const char *gmr_default_nvcc(void);

// How to get one, as the start of a list of remedies.
const char *gmr_nvcc_advice(void);

#endif
