#include "base/threads.h"

#include <dlfcn.h>
#include <link.h>
#include <omp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/arithmetic.h"
#include "base/span.h"

// OpenMP keeps a team for each thread that calls it.
static _Thread_local int team = 1;

// ---- What threads cost --------------------------------------------------------------------------

// As OpenMP takes it: a number of KiB, unless B, M or G follows. 0 if it is not set.
static size_t stack_size_in(const char *variable) {
  const char *text = getenv(variable);
  if (!text) return 0;
  char *end = NULL;
  size_t size = strtoull(text, &end, 10);
  char unit = gmr_lower(end[strspn(end, " \t")]);
  return size << (unit == 'b' ? 0 : unit == 'm' ? 20 : unit == 'g' ? 30 : 10);
}

static size_t stack_size(void) {
  size_t size = stack_size_in("OMP_STACKSIZE");
  if (!size) size = stack_size_in("GOMP_STACKSIZE");
  pthread_attr_t defaults;
  if (size < (size_t)PTHREAD_STACK_MIN && pthread_attr_init(&defaults) == 0) {
    pthread_attr_getstacksize(&defaults, &size);
    pthread_attr_destroy(&defaults);
  }
  return gmr_max(size, PTHREAD_STACK_MIN);
}

static uint64_t limit_on(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : RLIM_INFINITY;
}

static bool is_memory_limited(void) {
  return limit_on(RLIMIT_AS) != RLIM_INFINITY || limit_on(RLIMIT_DATA) != RLIM_INFINITY;
}

// Threads get a quarter. Each has a stack, and malloc() sets addresses aside for its arena.
int gmr_affordable_threads(int threads) {
  enum { ARENA = 64 << 20 };
  uint64_t stack = stack_size();
  uint64_t more = gmr_min(limit_on(RLIMIT_AS) / (stack + ARENA), limit_on(RLIMIT_DATA) / stack) / 4;
  return (int)gmr_min(gmr_min(threads, GMR_MAX_THREADS), 1 + more);
}

// ---- Finding how many can start -----------------------------------------------------------------

typedef struct {
  pthread_mutex_t *gate;
  pthread_t thread;
  pid_t task;
} trial;

static void *wait_at_gate(void *argument) {
  trial *own = argument;
  own->task = gettid();
  pthread_mutex_lock(own->gate);
  pthread_mutex_unlock(own->gate);
  return NULL;
}

// A thread counts against the limit on processes for a moment after it has been joined.
static void finish_trial(const trial *each) {
  enum { PATIENCE = 1000 };
  pthread_join(each->thread, NULL);
  for (int i = 0; i < PATIENCE && tgkill(getpid(), each->task, 0) == 0; i++) sched_yield();
}

// How many more threads like OpenMP's can run at once, up to `wanted`.
static int try_threads(int wanted) {
  trial *trials = calloc(wanted, sizeof *trials);
  pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
  pthread_attr_t attributes;
  int count = 0;
  if (trials && pthread_attr_init(&attributes) == 0) {
    pthread_attr_setstacksize(&attributes, stack_size());
    pthread_mutex_lock(&gate);
    for (; count < wanted; count++) {
      trials[count].gate = &gate;
      if (pthread_create(&trials[count].thread, &attributes, wait_at_gate, &trials[count])) break;
    }
    pthread_mutex_unlock(&gate);
    pthread_attr_destroy(&attributes);
  }
  for (int i = 0; i < count; i++) finish_trial(&trials[i]);
  free(trials);
  return count;
}

// ---- Forks --------------------------------------------------------------------------------------
// A child has none of its parent's other threads, yet GCC's OpenMP would wait for them.

static bool missed_a_fork;  // so this process's first thread may have a team that is gone

static bool is_stranded(void) {
  return missed_a_fork && gettid() == getpid();
}

// Each of the two processes starts another team when it needs one.
static void end_team(void) {
  if (omp_in_parallel() || is_stranded()) return;
  omp_pause_resource_all(omp_pause_soft);
  team = 1;
}

static bool was_openmp_loaded_first(void) {
  Dl_info unused;
  struct link_map *ours = NULL;
  struct link_map *openmp = NULL;
  dladdr1(&missed_a_fork, &unused, (void **)&ours, RTLD_DL_LINKMAP);
  dladdr1((void *)omp_get_max_threads, &unused, (void **)&openmp, RTLD_DL_LINKMAP);
  while (ours && ours != openmp) ours = ours->l_prev;
  return ours != NULL;
}

// Whether this process is a copy of its parent, by the flags in "PID (NAME) STATE N N N N N FLAGS".
static bool is_forked(void) {
  enum { FORKED_WITHOUT_EXEC = 0x40, FIELDS_BEFORE = 7 };
  char line[256] = "";
  FILE *file = fopen("/proc/self/stat", "re");
  const char *name_end = file && fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
  if (file) fclose(file);
  gmr_span rest = gmr_span_of(name_end ? name_end : "");
  for (int i = 0; i < FIELDS_BEFORE; i++) gmr_take_word(&rest);
  return strtoul(rest.begin, NULL, 10) & FORKED_WITHOUT_EXEC;
}

__attribute__((constructor)) static void watch_for_forks(void) {
  missed_a_fork = was_openmp_loaded_first() && is_forked();
  pthread_atfork(end_team, NULL, NULL);
}

// ---- The team -----------------------------------------------------------------------------------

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

// Takes at most half of the threads that the system would give. The rest are for a job's compiler,
// and for other processes under the same limit, which may be starting theirs at this moment.
static void grow_team(int wanted) {
  int possible = (team + try_threads(2 * wanted - team)) / 2;
  if (possible < wanted) omp_set_num_threads((int)gmr_max(team, possible));  // for this call
  if (possible <= team) return;
  team = possible;
  start_apart(team);
}

int gmr_threads_for(uint64_t items) {
  if (items < GMR_PARALLEL_MIN || omp_in_parallel() || is_stranded()) return 1;
  int most = (int)gmr_min(omp_get_max_threads(), GMR_MAX_THREADS);
  // Within another region, even one of a single thread, OpenMP starts a new team for each loop.
  if (most == 1 || (omp_get_level() > 0 && is_memory_limited())) return 1;
  if (team > most) team = most;
  uint64_t useful = items / (GMR_PARALLEL_MIN / 2);
  if (team < most && (uint64_t)team < useful) {
    // By powers of two, since each step has a cost. Where memory may be gone later, all at once.
    uint64_t step = is_memory_limited() ? UINT64_MAX : 1ULL << gmr_bit_width(useful - 1);
    int wanted = gmr_affordable_threads((int)gmr_min(most, step));
    if (wanted > team) grow_team(wanted);
  }
  return team;
}

int gmr_use_threads(int threads) {
  int before = omp_get_max_threads();
  omp_set_num_threads(is_stranded() ? 1 : gmr_affordable_threads(threads));
  return before;
}

void gmr_restore_threads(int before) {
  omp_set_num_threads(before);
}
