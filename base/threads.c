#include "base/threads.h"

#include <omp.h>
#include <sched.h>
#include <stdbool.h>

// Moves this thread to another of its processors, if it has one, and leaves it free to return.
static void step_off(int processor) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t others = allowed;
  CPU_CLR(processor, &others);
  if (sched_setaffinity(0, sizeof others, &others) == 0) {
    sched_setaffinity(0, sizeof allowed, &allowed);
  }
}

// In a virtual machine, Linux often starts a thread on its creator's processor. The two then spin
// through each other's time slices at every barrier, until the scheduler parts them.
static void start_apart(int threads) {
  int home = sched_getcpu();
#pragma omp parallel num_threads(threads)
  if (omp_get_thread_num() > 0 && sched_getcpu() == home) step_off(home);
}

int gmr_threads_for(uint64_t items) {
  static _Thread_local bool started;
  uint64_t wanted = items / (GMR_PARALLEL_MIN / 2);
  if (wanted < 2 || omp_in_parallel()) return 1;
  int threads = omp_get_max_threads();
  if (wanted < (uint64_t)threads) threads = (int)wanted;
  if (threads > 1 && !started) {
    start_apart(threads);
    started = true;
  }
  return threads;
}
