// Jobs: a schedule of rounds, run on the host, over operators that run on the device. The built-in
// algorithms are written against this header too. docs/jobs.md is the guide.
//
// A job owns all that these functions return, and frees it when it ends. Its first failure sticks:
// from then on every call does nothing and returns zeros, so loops end and nothing needs checking.
//
// The schedule must be deterministic, because under MPI every rank runs it.
#ifndef GRAPHMR_JOB_H
#define GRAPHMR_JOB_H

#include <math.h>

#include "graphmr/graph_io.h"
#include "graphmr/graphmr.h"
#include "graphmr/neighbours.h"
#include "graphmr/operator.h"

#if defined __CUDACC__ && !defined GMR_GENERIC_MATH
#include "graphmr/detail/math.cuh"
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gmr_job gmr_job;
typedef struct gmr_set gmr_set;      // of vertices
typedef struct gmr_edges gmr_edges;  // a work list, which shrinks as rounds drop edges
typedef struct gmr_table gmr_table;  // pairs, grouped by key

// ---- The job and its input ----------------------------------------------------------------------

// The size of the graph: 0 in a job on lines.
GMR_API uint32_t gmr_vertex_count(const gmr_job *job);
GMR_API uint64_t gmr_edge_count(const gmr_job *job);

// Whether nothing has failed yet.
GMR_API bool gmr_ok(const gmr_job *job);

// Fails the job with this message.
GMR_API void gmr_stop(gmr_job *job, const char *message);

// The value of a NAME=VALUE parameter, or `otherwise`. One that is given and never asked for fails
// the job, as does a number that is none.
GMR_API const char *gmr_param_text(gmr_job *job, const char *name, const char *otherwise);
GMR_API double gmr_param_number(gmr_job *job, const char *name, double otherwise);

// The vertex whose id the parameter holds. It must be given.
GMR_API uint32_t gmr_param_vertex(gmr_job *job, const char *name);

// The path that a parameter holds. It must be given.
GMR_API const char *gmr_param_file(gmr_job *job, const char *name);

// The field that the first line of each file so names, for gmr_line_field() and the like. Reading
// it in a file that has no such name fails the job. Ask before the first round: first lines are
// then headers.
GMR_API uint32_t gmr_field_named(gmr_job *job, const char *name);

// ---- Device memory ------------------------------------------------------------------------------

// An array on the device, whose items are not set yet. Only operators may look into it. It knows
// its type, and a job that takes it for another by mistake fails (docs/checking.md).
#define GMR_NEW(job, Type, count) ((Type *)GMR_NEW_ARRAY(job, Type, count))

// The same with no type, so that its items may be taken for anything of their size.
GMR_API void *gmr_new_array(gmr_job *job, uint64_t count, size_t size);

// Frees an array before the job ends.
GMR_API void gmr_free_array(gmr_job *job, void *array);

// Sets every item of an array of 1-, 4- or 8-byte items to a value. For a struct, the macro takes
// what would stand between its initialiser's braces.
GMR_API void gmr_fill_array(gmr_job *job, void *array, const void *value);
#define GMR_FILL(job, array, ...) GMR_FILL_ARRAY(job, array, __VA_ARGS__)

// Copy `count` items, from item `first` of an array. After a failure `host` is left as it is.
GMR_API void gmr_upload(gmr_job *job, void *array, uint64_t first, uint64_t count,
                        const void *host);
GMR_API void gmr_download(gmr_job *job, const void *array, uint64_t first, uint64_t count,
                          void *host);

// Fills an array with how many edges a round would see leave each vertex, following GMR_ALONG.
GMR_API void gmr_degrees(gmr_job *job, uint32_t *array);

// An empty set. Its operations cost its size, not the graph's.
GMR_API gmr_set *gmr_new_set(gmr_job *job);
GMR_API void gmr_free_set(gmr_job *job, gmr_set *set);
GMR_API uint64_t gmr_set_size(const gmr_job *job, const gmr_set *set);
GMR_API void gmr_set_add(gmr_job *job, gmr_set *set, uint32_t vertex);
GMR_API void gmr_set_clear(gmr_job *job, gmr_set *set);

// For a loop that ends with an empty set, and whose rounds then do nothing. It is false only for
// such a set, but may stay true for a few more rounds, so that the device need not be waited for.
GMR_API bool gmr_set_may_have_members(const gmr_job *job, const gmr_set *set);

// A work list that holds all the graph's edges, as it does again after gmr_edges_reset().
GMR_API gmr_edges *gmr_new_edges(gmr_job *job);
GMR_API void gmr_edges_reset(gmr_job *job, gmr_edges *edges);

// An empty table. It moves to the host and to TMPDIR as memory runs short, so only the values that
// one call of a reduce sees, and the pairs that one item emits, must fit the device.
GMR_API gmr_table *gmr_new_table(gmr_job *job);
GMR_API void gmr_table_clear(gmr_job *job, gmr_table *table);

// ---- Rounds -------------------------------------------------------------------------------------

typedef enum gmr_direction {
  GMR_ALONG = 0,      // arcs as they point, and undirected edges both ways
  GMR_AGAINST = 1,    // arcs reversed, and undirected edges both ways
  GMR_BOTH_WAYS = 2,  // everything both ways; a loop is still seen once
  GMR_ONCE = 3,       // everything once, an undirected edge in either direction
} gmr_direction;

// Pairs in host memory, sorted by key. The values of one key are in any order, and are combined
// only on gmr_sum_f64.
typedef struct gmr_collection {
  uint64_t count;
  uint64_t *keys;
  void *values;
} gmr_collection;

// What a round reads and where its output goes. Leave out what does not apply.
typedef struct gmr_round {
  size_t size;

  const gmr_set *from;  // only these vertices, or only the edges that leave them
  uint64_t items;       // a map over vertices sees 0 to items - 1; 0: the vertex count
  gmr_edges *edges;     // a work list, and not the graph
  gmr_direction direction;
  uint32_t sample_shift;    // only every 2^sample_shift-th edge, as this rank stores them
  bool unweighted;          // the map needs no weights, so all are 1 and none is read
  const gmr_set *except;    // not the edges that have both ends among these vertices
  const void *prefetch;     // a hint: an array that the map indexes by the ends of an edge
  bool prefetch_twice;      // ignored; GMR_CROSSING_MAP says it better
  const gmr_table *groups;  // what a reduce reads

  // Pairs go to one of these three. An array or set is added to; the others are replaced.
  void *into;  // an array indexed by key, on a built-in channel
  gmr_table *table;
  gmr_collection *collect;  // for values of 4 or 8 bytes. It starts as zeros.
  uint32_t fan_out;         // a hint: about how many pairs an item emits; 0: learn it

  // A set that is also `from` is replaced, and not added to. To find which sums change takes 8
  // bytes for each vertex. A list that an unweighted round shrinks has weights of 1 until it is
  // reset.
  gmr_set *changed;  // gets the keys whose value in `into` changes
  gmr_set *keep;     // gets the vertices of gmr_keep_vertex()
  bool shrink;       // `edges` becomes those of gmr_keep_edge(); needs GMR_ONCE

  // On a channel that keeps the least: a key whose value falls, but stays above `bound`, goes here
  // and not to `changed`. So may one that falls further within the round.
  gmr_set *postponed;
  double bound;
} gmr_round;

typedef struct gmr_totals {
  uint64_t counters[GMR_COUNTERS];
  uint64_t kept_edges;
} gmr_totals;

// Runs one round: map, shuffle, reduce. The engine picks the shuffle from where pairs go. While it
// runs, `into` may already show some of its pairs. A round whose map neither counts nor keeps edges
// need not wait for the device, so its failure may show only at a later call.
GMR_API gmr_totals gmr_run(gmr_job *job, const gmr_operator *op, const void *state,
                           const gmr_round *round);

// GMR_RUN(job, map, &state, .into = array, ...). A stateless operator's state is NULL.
#ifdef __CUDACC__
#define GMR_RUN(...) gmr_totals()
#else
#define GMR_RUN(job, op, state, ...)                                                    \
  (GMR_TEST_STATE(op, state), gmr_run(job, &op##_operator, (const op##_state *){state}, \
                                      &(gmr_round){sizeof(gmr_round), __VA_ARGS__}))
#endif

// Call this at the top of an iterative job's loop, with the loop's own variables, which must hold
// no pointers. If the user asked for checkpoints, the first call restores them and every array and
// set, and later calls save them now and then. Work lists start again, and tables must be empty.
// Returns gmr_ok().
GMR_API bool gmr_checkpoint(gmr_job *job, void *variables, size_t size);

// ---- Output -------------------------------------------------------------------------------------
// A result has a row for each vertex, or for each pair of one table. Columns come in call order.

// A column with an array's item for each vertex. The first also adds the column "vertex".
GMR_API void gmr_output_array(gmr_job *job, const char *name, gmr_type type, const void *array);

// A column of a table's keys, in their order as unsigned numbers. The type is a vertex, a word, or
// an integer.
GMR_API void gmr_output_keys(gmr_job *job, const char *name, gmr_type type, gmr_table *table);

// A column of a table's values, or of their field at `offset`.
GMR_API void gmr_output_values(gmr_job *job, const char *name, gmr_type type, gmr_table *table,
                               size_t offset);

// A figure for the summary.
GMR_API void gmr_output_fact(gmr_job *job, const char *name, gmr_fact_kind kind, double value);

// ---- Crashes ------------------------------------------------------------------------------------

// For a handler of signals, in which it is safe. If a user's job is running, it writes which part,
// as in "rank.c crashed in send". Otherwise it returns false.
GMR_API bool gmr_describe_crash(char *text, size_t size);

// ---- The schedule -------------------------------------------------------------------------------

struct gmr_program {
  uint32_t layout;
  bool reads_lines;
  char delimiter;
  const char *name;
  void (*schedule)(gmr_job *job);
  const void *device_image;
  struct gmr_origin *origin;  // the file that gmr_program_load() compiled
  const uint8_t *wanted[2];   // the start and end of its marks: see detail/wanted.h
};

#ifndef GMR_PROGRAM
#define GMR_PROGRAM gmr_loaded_program
#endif

#ifdef GMR_DEVICE_IMAGE
#define GMR_IMAGE_ADDRESS gmr_device_image
#define GMR_IMAGE                                                                            \
  __asm__(".pushsection .rodata\n.balign 16\ngmr_device_image:\n.incbin \"" GMR_DEVICE_IMAGE \
          "\"\n.popsection");                                                                \
  extern const char gmr_device_image[] __attribute__((visibility("hidden")));
#else
#define GMR_IMAGE_ADDRESS NULL
#define GMR_IMAGE
#endif

// Its own mark stands for nothing, and makes sure that the section is there.
#define GMR_SCHEDULE(job, reads_lines, delimiter)                                        \
  GMR_IMAGE                                                                              \
  __asm__(GMR_MARK("255"));                                                              \
  extern const uint8_t gmr_first_mark[] __asm__("__start_gmr_wanted")                    \
      __attribute__((visibility("hidden")));                                             \
  extern const uint8_t gmr_end_of_marks[] __asm__("__stop_gmr_wanted")                   \
      __attribute__((visibility("hidden")));                                             \
  static void gmr_schedule(gmr_job *(job));                                              \
  GMR_API const gmr_program GMR_PROGRAM = {                                              \
      GMR_JOB_LAYOUT, reads_lines,       delimiter, __FILE__,                            \
      gmr_schedule,   GMR_IMAGE_ADDRESS, NULL,      {gmr_first_mark, gmr_end_of_marks}}; \
  static void gmr_schedule(gmr_job *(job))

// One of these starts a line, and is followed by the schedule's body. What comes after is compiled
// for the host alone. Lines are split at a delimiter as in CSV, or at runs of blanks if it is ' '.
#define GMR_MAIN(job) GMR_SCHEDULE(job, false, 0)
#define GMR_MAIN_ON_LINES(job, delimiter) GMR_SCHEDULE(job, true, delimiter)

// Last, since it has macros with the names of functions above.
#include "graphmr/detail/typed.h"

#ifdef __cplusplus
}
#endif

#endif
