// One checked run of a user's job, and what it has found.
//
// A fault is wrong whatever comes of it, and ends the run. A doubt is of something that is allowed
// but seldom meant, and is a warning. A suspicion is of something that depends on the order of
// items, as much that is right does too. It only explains rows that turn out to.
#ifndef GMR_HOST_CHECKER_CHECKER_H
#define GMR_HOST_CHECKER_CHECKER_H

#include <setjmp.h>

#include "graphmr/detail/probes.h"
#include "host/checker/shadows.h"

// The code that is running. A planned round's reduce counts as a map over vertices.
typedef enum {
  GMR_IN_SCHEDULE,
  GMR_IN_VERTEX_MAP,
  GMR_IN_OTHER_MAP,
  GMR_IN_COMBINER,
} gmr_role;

// How a run differs from the usual. None of this changes the answer of a job that is right.
typedef enum {
  GMR_FORWARDS,
  GMR_BACKWARDS,    // the items of each launch are mapped from the last
  GMR_OVERCOUNTED,  // a reduce of totals is given a false count, and ends the run if it loops
} gmr_trial;

typedef struct {
  uintptr_t start;
  size_t size;
} gmr_extent;

static inline bool gmr_extent_has(gmr_extent extent, const volatile void *address) {
  return (uintptr_t)address - extent.start < extent.size;
}

typedef struct {
  const char *op;
  gmr_site site;
  const char *format;
  char deed[512];
} gmr_finding;

enum { GMR_SUSPICIONS = 3, GMR_DOUBTS = 32, GMR_HOST_POINTERS = 8, GMR_KNOWN_PAGES = 1 << 14 };

typedef struct {
  gmr_shadow *copy;
  uint64_t capacity;
} gmr_copied_list;

typedef struct {
  uint64_t numbers;
  uint64_t texts;  // if they are taken for words
} gmr_key_digests;

// What a round has emitted so far.
typedef struct {
  uint64_t count;
  uint64_t words;      // of their keys
  uint64_t last_word;  // that the map asked for, plus 1
  long double greatest;
  __extension__ __int128 total;  // of the values, on a sum of integers
  bool has_debits;               // negative numbers, on a sum of unsigned ones
  long double lost;              // the first message that was cut short, or sum that wrapped
  gmr_site lost_at;
} gmr_checked_pairs;

// What is known of the round that is running.
typedef struct {
  const gmr_operator *op;
  gmr_shadow *into;
  uint64_t vertex_count;                      // or its .items
  gmr_extent host_memory[GMR_HOST_POINTERS];  // that its state points into
  size_t host_count;
  gmr_extent state;     // the loop's copy
  gmr_finding pending;  // in what was excused, if it has an `op`
  bool is_fault_pending;
  bool excused;
  bool lacks_state;
  bool reads_words;   // as the keys of its groups
  bool reads_totals;  // as their values
  bool keeps;         // its map has called gmr_keep_vertex()
  gmr_checked_pairs pairs;
} gmr_checked_round;

typedef struct {
  const gmr_program *program;  // the checked build, or NULL if there is none
  const gmr_task *task;
  gmr_trial trial;
  uint64_t false_count;

  gmr_job *job;
  const gmr_backend *cpu;
  gmr_shadow *shadows;
  gmr_copied_list lists[GMR_LISTS];
  gmr_buffer host_blocks;       // the extents of those that the job has from malloc()
  gmr_buffer records;           // of its tables and operators
  gmr_key_digests output_keys;  // those of the last table that it output
  uintptr_t schedule_stack;     // where each starts
  uintptr_t operator_stack;
  uintptr_t pages[2][GMR_KNOWN_PAGES];  // some that may be read, and written

  jmp_buf *escape;  // from the code that is running
  gmr_role role;
  int level;  // of OpenMP's regions, when the run began
  uint32_t rounds;
  uint32_t item;  // the vertex, in a map over vertices
  gmr_checked_round round;

  uint64_t doubts[GMR_DOUBTS];  // hashes of those that it has warned of
  gmr_finding suspicions[GMR_SUSPICIONS];
  size_t suspicion_count;
  bool suspects_unseen;  // there may be a dependence on order that no probe would show
  bool reduces_totals;
  bool facts_change;
} gmr_checker;

// ---- run.c ----

// Runs the task under the checker, whose `program`, `task` and `trial` are set. NULL on failure.
gmr_result *gmr_run_checked(gmr_context *context, gmr_checker *checker);

// ---- accesses.c ----

// As gmr_add_shadow(), but a failure is the job's.
gmr_shadow *gmr_add_checked(gmr_checker *checker, uint64_t bytes, size_t item_size, bool has_cells);

// ---- pairs.c ----

void gmr_begin_pairs(gmr_checker *checker);
void gmr_end_pairs(gmr_checker *checker);

// ---- tables.c ----

void gmr_begin_tables(gmr_checker *checker, const gmr_round *round);
void gmr_end_tables(gmr_checker *checker, const gmr_round *round);
void gmr_check_table_output(gmr_job *job, gmr_table *table, const char *name, gmr_type type,
                            bool of_keys);

// Warns, once the schedule has ended, of what an operator needed and never had.
void gmr_warn_of_needs(const gmr_checker *checker);

// ---- findings.c ----

// The run that this thread is in, or NULL.
extern _Thread_local gmr_checker *gmr_current_checker;

// Fails the job, with a message that goes on from the name of the code that is running.
GMR_PRINTF(3) void gmr_note_fault(gmr_checker *checker, gmr_site site, const char *format, ...);

// Leaves the job's code, which should not go on. That cannot be done from a parallel region, nor
// from a combiner that the host calls in the midst of a merge.
void gmr_leave_job(const gmr_checker *checker);

#define GMR_FAULT(checker, ...) (gmr_note_fault(checker, __VA_ARGS__), gmr_leave_job(checker))

// A fault, or else both a doubt and a suspicion. In what is excused, it waits until that is used.
GMR_PRINTF(4)
void gmr_note_if_used(gmr_checker *checker, bool is_fault, gmr_site site, const char *format, ...);

// Warns in the first run, once for each operator, line and format.
GMR_PRINTF(3) void gmr_note_doubt(gmr_checker *checker, gmr_site site, const char *format, ...);

GMR_PRINTF(3) void gmr_suspect(gmr_checker *checker, gmr_site site, const char *format, ...);

// Such as "rank.c:12: send reads...". The place is left out if it cannot be found.
void gmr_put_finding(gmr_buffer *text, const gmr_finding *found);

#endif
