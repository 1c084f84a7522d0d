// Not for direct use: see <graphmr/job.h>. What the checked build of a job tells the checker. A
// probe that finds a fault does not return.
#ifndef GRAPHMR_DETAIL_PROBES_H
#define GRAPHMR_DETAIL_PROBES_H

#include "graphmr/graphmr.h"

// A place in a job: in its source if `file` is set, and otherwise in its code.
typedef struct gmr_site {
  const char *file;
  uint32_t line;
  const void *code;
} gmr_site;

enum { GMR_READS = 1, GMR_WRITES = 2, GMR_ATOMICALLY = 4 };

// Before each access to memory. `stored` is what an atomic store writes.
GMR_API void gmr_probe_access(const volatile void *address, size_t size, int how, uint64_t stored,
                              const void *code);

// After the job has had a block from malloc(), and before it gives one back.
GMR_API void gmr_probe_allocation(const void *block, size_t size);
GMR_API void gmr_probe_release(const void *block, const void *code);

// Before an operation whose result C leaves open. One that `traps` cannot be excused.
GMR_API void gmr_probe_undefined(const char *deed, bool traps, gmr_site site);

// A loop's own copy of the state.
GMR_API void gmr_probe_state(const void *state, size_t size);

// Returns a copy, with nothing on either side, of a list that an operator is given.
typedef enum { GMR_VALUE_LIST, GMR_NEIGHBOUR_LIST, GMR_TARGET_LIST, GMR_LISTS } gmr_list_kind;
GMR_API const void *gmr_probe_list(gmr_list_kind kind, const void *items, uint64_t count,
                                   size_t size);

// Returns the count of values that a reduce is to be given.
GMR_API uint64_t gmr_probe_group_size(uint64_t count);

GMR_API void gmr_probe_keep(void);

// Whether what is now being worked out may be thrown away; and later, whether it is used after all.
GMR_API void gmr_probe_excuse(bool excused);
GMR_API void gmr_probe_use(bool used);

// A pair as the map gave it, and its value as the channel holds it. Other than numbers are 0.
typedef struct gmr_probed_pair {
  long double key;
  long double given;
  long double held;
  bool is_whole;  // the channel holds integers
  bool key_is_real;
  uint64_t item;  // in a reduce, its own key
} gmr_probed_pair;

GMR_API void gmr_probe_emit(const gmr_probed_pair *pair, gmr_site site);
GMR_API void gmr_probe_count(double amount, gmr_site site);

// Returns the word, or the key for a text, that the map has asked for.
GMR_API uint64_t gmr_probe_word(uint64_t word);

// A combiner has broken a law. That is not `certain` if the values may differ in padding alone.
GMR_API void gmr_probe_disorder(const char *combiner, const char *law, bool certain, gmr_site site);

#endif
