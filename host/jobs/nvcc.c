#include "host/jobs/nvcc.h"

#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/installation.h"

const char *gmr_default_nvcc(void) {
  static _Thread_local char found[PATH_MAX];
  if (*GMR_NVCC == '/' && access(GMR_NVCC, X_OK) == 0) return GMR_NVCC;
  char *beside = GMR_IN_WHEEL ? gmr_installed_path("../../nvidia/cu13/bin/nvcc") : NULL;
  bool there = beside && realpath(beside, found);
  free(beside);
  return there ? found : "nvcc";
}

const char *gmr_nvcc_advice(void) {
  return GMR_IN_WHEEL ? "run pip install 'graphmr[nvcc]'" : "install it";
}
