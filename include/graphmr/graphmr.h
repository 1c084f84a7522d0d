// graphmr: a MapReduce engine for graphs. This header reads graphs, runs algorithms and returns
// their results. <graphmr/job.h> is for writing a map and reduce of your own.
//
// What holds for every function:
//  - It never exits, aborts or prints. One that can fail returns a status, leaves a message for
//    gmr_last_error(), and sets its output handle to NULL.
//  - A context serves one thread at a time. Graphs, programs and results never change, so threads
//    may share them. Handles may be freed in any order, and freeing NULL does nothing.
//  - A handle that is passed in must be live and not NULL.
//  - Start an options struct from its GMR_..._DEFAULTS, or pass NULL for the defaults. Its `size`
//    lets later versions add fields without breaking programs that are already compiled.
//  - Result rows do not depend on device, threads, ranks, shuffle, memory limit or edge order.
//  - Under MPI, every rank makes the calls that take a context, in the same order.
//
// What is in detail/, or is marked "not for direct use", may change in any release.
#ifndef GRAPHMR_GRAPHMR_H
#define GRAPHMR_GRAPHMR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GMR_VERSION "0.2.0"
#define GMR_API __attribute__((visibility("default")))

// The most vertices that a graph can have. Edge counts are 64-bit.
#define GMR_MAX_VERTICES 4294967294U

#ifdef __cplusplus
extern "C" {
#endif

typedef struct gmr_context gmr_context;
typedef struct gmr_graph gmr_graph;
typedef struct gmr_result gmr_result;
typedef struct gmr_program gmr_program;

typedef enum gmr_status {
  GMR_OK = 0,
  GMR_ERROR_ARGUMENT = 1,   // an option is out of range or unknown
  GMR_ERROR_INPUT = 2,      // the data is malformed, ambiguous or unfit for the algorithm
  GMR_ERROR_IO = 3,         // a file could not be opened, read or written
  GMR_ERROR_MEMORY = 4,     // the host, the device or the memory limit has too little room
  GMR_ERROR_DEVICE = 5,     // the GPU or MPI is missing, or failed
  GMR_ERROR_CANCELLED = 6,  // the progress callback asked to stop
  GMR_ERROR_VERIFY = 7,     // the answer failed its check
  GMR_ERROR_JOB = 8,        // a user's job does not compile, or misuses the engine
} gmr_status;

// The version of the library that is loaded, such as "0.2.0".
GMR_API const char *gmr_version(void);

// The cause of this thread's latest failure, in UTF-8. Valid until its next call that can fail.
GMR_API const char *gmr_last_error(void);

// ---- Contexts: where and how work runs ----------------------------------------------------------

typedef enum gmr_shuffle {
  GMR_SHUFFLE_AUTO = 0,  // the cheapest shuffle that gives the same answer
  GMR_SHUFFLE_SORT = 1,  // textbook MapReduce: sort every round's pairs by key
} gmr_shuffle;

// Hears of progress, on the calling thread. `total` is 0 if unknown. Returns false to cancel.
typedef bool gmr_progress_fn(void *user, const char *stage, uint64_t done, uint64_t total);

// A progress callback that cancels once the bool at `user` is false. Another thread, or a signal
// handler, may clear it.
GMR_API bool gmr_continue_while(void *user, const char *stage, uint64_t done, uint64_t total);

// Hears of a guess or a loss that the user should know of, on the calling thread.
typedef void gmr_warning_fn(void *user, const char *message);

typedef struct gmr_context_options {
  size_t size;
  const char *device;  // "auto" (or NULL), "cpu", "cuda" or "cuda:N"
  int threads;         // 0: one for each core that the cpuset and quota allow, or OMP_NUM_THREADS
  gmr_shuffle shuffle;
  uint64_t memory_limit;  // bytes of working memory on the device; 0: what it has
  double gpu_threshold;   // "auto" wakes a GPU for work that would take the CPU this many seconds
  bool verify;            // check each answer against a serial algorithm, and a GPU against the CPU
  bool stats;             // record every round for gmr_result_round(), which slows rounds down
  bool mpi;               // share the work with the other ranks, if an MPI launcher started us
  const char *checkpoint;      // a folder to save state in and resume from, or NULL
  double checkpoint_interval;  // the least seconds between two saves
  gmr_progress_fn *progress;
  gmr_warning_fn *warning;
  void *user;  // passed to both callbacks
  // Open the GPU beside the first reading, if it is named or the input is large. A named GPU that
  // is there but cannot be opened then fails the first job, and not gmr_context_create().
  bool opens_while_reading;
} gmr_context_options;

// clang-format off
#define GMR_CONTEXT_DEFAULTS {sizeof(gmr_context_options), NULL, 0, GMR_SHUFFLE_AUTO, 0, 0.4, \
                              false, false, false, NULL, 60, NULL, NULL, NULL, false}
// clang-format on

// Makes a context, and copies the options. A GPU that is asked for by name is opened now, and
// GMR_ERROR_DEVICE says why if it cannot be. The graph last used stays staged on the device.
GMR_API gmr_status gmr_context_create(const gmr_context_options *options, gmr_context **context);

// Frees the context and its device memory, and leaves MPI if this context joined it.
GMR_API void gmr_context_free(gmr_context *context);

// This process's rank, and the number of ranks: 0 and 1 without MPI.
GMR_API int gmr_context_rank(const gmr_context *context);
GMR_API int gmr_context_rank_count(const gmr_context *context);

// Ends a step of the caller's own that may have failed on some ranks only. Every rank passes
// GMR_OK or its failure, and gets the lowest failing rank's status and message.
GMR_API gmr_status gmr_context_agree(gmr_context *context, gmr_status status, const char *message);

typedef struct gmr_device_info {
  char name[16];          // as gmr_context_options.device takes it
  char description[240];  // what it is, or why it cannot be used
  uint64_t memory;        // bytes
  bool usable;
} gmr_device_info;

// Describes the CPU (index 0) and then each GPU. Where there is no GPU, index 1 says why. Returns
// false past the last. Asking for a GPU starts the CUDA runtime.
GMR_API bool gmr_device_describe(int index, gmr_device_info *info);

// ---- Graphs -------------------------------------------------------------------------------------
// Vertices are numbered from 0 in the order of their ids: as numbers if every id is a plain integer
// of up to 64 bits, otherwise as UTF-8 bytes. Results hold these numbers.

typedef enum gmr_choice { GMR_DETECT = 0, GMR_YES = 1, GMR_NO = 2 } gmr_choice;

typedef struct gmr_read_options {
  size_t size;
  const char *format;   // see docs/formats.md; NULL: detect it from content and name
  const char *columns;  // "S,T" or "S,T,W", by 1-based position or header name
  gmr_choice directed;
  gmr_choice header;         // whether an edge list's first row holds names or counts
  bool simple;               // of parallel edges, keep only the lightest
  bool ignore_weights;       // faster and smaller, for algorithms that use none
  bool drop_zeros;           // an edge that weighs 0 is absent, as in a dense adjacency matrix
  char delimiter;            // between an edge list's fields; ' ' is any run of blanks; 0: detect
  char decimal;              // '.' or ','; 0: detect
  const char *comments;      // the characters that start a comment line; "": none; NULL: detect
  const char *encoding;      // a name that iconv knows; NULL: detect
  const char *vertices;      // a file that declares vertices, and perhaps labels them; or NULL
  const char *missing;       // "WORD[,WORD]": an id so written is no vertex; or NULL
  const double *min_weight;  // keep only the edges within these bounds; NULL: no bound
  const double *max_weight;
} gmr_read_options;

// clang-format off
#define GMR_READ_DEFAULTS {sizeof(gmr_read_options), NULL, NULL, GMR_DETECT, GMR_DETECT, false, \
                           false, false, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL}
// clang-format on

// Reads one graph from all the inputs: files, folders, archives, "-" for standard input, or
// one generator such as "gen:kron,scale=20". Errors name the file, line and cause. A weight that
// is not a number is an error only once something uses weights. Time and memory are linear. A .gmr
// file stays mapped, and must not be changed in place while the graph lives.
GMR_API gmr_status gmr_graph_read(gmr_context *context, const char *const *inputs, size_t count,
                                  const gmr_read_options *options, gmr_graph **graph);

typedef enum gmr_type {
  GMR_TYPE_INT32 = 1,
  GMR_TYPE_UINT32 = 2,
  GMR_TYPE_INT64 = 3,
  GMR_TYPE_UINT64 = 4,
  GMR_TYPE_FLOAT = 5,
  GMR_TYPE_DOUBLE = 6,
  GMR_TYPE_VERTEX = 7,  // a uint32_t vertex number, written as its id; 2^32 - 1 is none
  GMR_TYPE_WORD = 8,    // the uint32_t number of a text key, written as its text
} gmr_type;

// Edges in the caller's arrays, as a list (`sources`) or as compressed rows (`offsets`).
typedef struct gmr_arrays {
  size_t size;
  uint64_t vertex_count;  // the vertices are 0 to vertex_count - 1; 0: those that appear
  uint64_t edge_count;
  gmr_type index_type;   // of sources, offsets and targets: one of the four integer types
  gmr_type weight_type;  // GMR_TYPE_FLOAT or GMR_TYPE_DOUBLE
  bool directed;
  const void *sources;  // edge_count ids, or NULL if there are offsets
  const void *offsets;  // vertex_count + 1 positions, rising from 0 to edge_count
  const void *targets;
  const void *weights;  // NULL: every edge weighs 1
} gmr_arrays;

// clang-format off
#define GMR_ARRAYS_DEFAULTS {sizeof(gmr_arrays), 0, 0, GMR_TYPE_UINT32, GMR_TYPE_DOUBLE, true, \
                             NULL, NULL, NULL, NULL}
// clang-format on

// Builds a graph from a copy of the arrays. Loops, parallel edges and zero weights are kept. Under
// MPI each rank passes its own share of the edges.
GMR_API gmr_status gmr_graph_from_arrays(gmr_context *context, const gmr_arrays *arrays,
                                         gmr_graph **graph);

// Writes the graph to `path` ("-": standard output). A NULL format is chosen by the extension. The
// file appears whole or not at all, and is never one of the graph's inputs. What the format cannot
// hold goes to the warning callback. Under MPI the edges are gathered, and rank 0 writes.
GMR_API gmr_status gmr_graph_write(gmr_context *context, const gmr_graph *graph, const char *path,
                                   const char *format);

// Lets go of the graph. Results that name its vertices keep it alive.
GMR_API void gmr_graph_free(gmr_graph *graph);

// The graph's size. An undirected edge counts once.
GMR_API uint32_t gmr_graph_vertex_count(const gmr_graph *graph);
GMR_API uint64_t gmr_graph_edge_count(const gmr_graph *graph);

// Whether its edges have a direction, and whether they have weights.
GMR_API bool gmr_graph_is_directed(const gmr_graph *graph);
GMR_API bool gmr_graph_is_weighted(const gmr_graph *graph);

// The name of the format that it was read as.
GMR_API const char *gmr_graph_format(const gmr_graph *graph);

// What the reader detected and assumed, and the first edges as it understood them: a line for each
// index, and NULL past the last.
GMR_API const char *gmr_graph_note(const gmr_graph *graph, size_t index);

// Room for the text of any number.
typedef struct gmr_scratch {
  char text[32];
} gmr_scratch;

// A vertex's id as it was written, or NULL if there is no such vertex. The text lives in `scratch`
// or in the graph.
GMR_API const char *gmr_graph_id(const gmr_graph *graph, uint32_t vertex, gmr_scratch *scratch);

// If every id is an integer, returns GMR_TYPE_INT64 or GMR_TYPE_UINT64 and, unless `ids` is NULL,
// stores one for each vertex. Otherwise returns GMR_TYPE_WORD.
GMR_API gmr_type gmr_graph_integer_ids(const gmr_graph *graph, void *ids);

// A vertex's label, or NULL if the format has no labels or there is no such vertex.
GMR_API const char *gmr_graph_label(const gmr_graph *graph, uint32_t vertex);

// Finds the vertex with this id, in logarithmic time. GMR_ERROR_INPUT if there is none.
GMR_API gmr_status gmr_graph_find(const gmr_graph *graph, const char *id, uint32_t *vertex);

// Reads a file of `id` or `id value` lines, such as earlier PageRank rows, into `values`, which
// has room for every vertex. A bare id counts 1, and a vertex that is not listed 0. An unknown id,
// or a value that is negative or not finite, is GMR_ERROR_INPUT.
GMR_API gmr_status gmr_graph_read_values(const gmr_graph *graph, const char *path, double *values);

// ---- Algorithms ---------------------------------------------------------------------------------
// Each accepts a graph with no edges. Those that use weights refuse NaN, and take an unweighted
// edge to weigh 1. docs/algorithms.md gives their rounds and memory.

typedef struct gmr_mst_options {
  size_t size;
  // "boruvka" (or NULL), "random-mate", "filter", "partition", "round-robin" or "kruskal"
  const char *algorithm;
  bool maximum;
  uint64_t seed;
} gmr_mst_options;

// clang-format off
#define GMR_MST_DEFAULTS {sizeof(gmr_mst_options), NULL, false, 1}
// clang-format on

// The minimum spanning forest. It ignores direction and loops, and is unique because edges are
// ordered by (weight, lower id, higher id). Columns: source, target, weight, sorted, with source <
// target. Facts: total_weight, forest_edges, components.
GMR_API gmr_status gmr_mst(gmr_context *context, const gmr_graph *graph,
                           const gmr_mst_options *options, gmr_result **result);

typedef struct gmr_cc_options {
  size_t size;
  const char *algorithm;  // "hook" (or NULL), "propagate" or "random-mate"
  bool sizes;             // rows are (component, size)
  uint64_t seed;
  bool strong;  // follow direction; `algorithm` must then be NULL
} gmr_cc_options;

// clang-format off
#define GMR_CC_DEFAULTS {sizeof(gmr_cc_options), NULL, false, 1, false}
// clang-format on

// Connected components, ignoring direction; or strong ones, whose vertices all reach each other.
// Columns: vertex, component (its smallest vertex). Facts: components, largest.
GMR_API gmr_status gmr_cc(gmr_context *context, const gmr_graph *graph,
                          const gmr_cc_options *options, gmr_result **result);

typedef struct gmr_communities_options {
  size_t size;
  uint32_t iterations;
} gmr_communities_options;

// clang-format off
#define GMR_COMMUNITIES_DEFAULTS {sizeof(gmr_communities_options), 10}
// clang-format on

// Label propagation, as LDBC Graphalytics defines it. Each vertex starts with itself as its label.
// In an iteration all take, at once, their neighbours' commonest label, and of several the least. A
// neighbour that is joined both ways counts twice. Loops, parallel edges and weights do not count.
// Columns: vertex, community (a label, whose own vertex may have left it). Facts: communities,
// largest.
GMR_API gmr_status gmr_communities(gmr_context *context, const gmr_graph *graph,
                                   const gmr_communities_options *options, gmr_result **result);

typedef struct gmr_clustering_options {
  size_t size;
  bool triangles;  // adds the column triangles: how many each vertex is in
} gmr_clustering_options;

// clang-format off
#define GMR_CLUSTERING_DEFAULTS {sizeof(gmr_clustering_options), false}
// clang-format on

// The local clustering coefficient, as LDBC Graphalytics defines it: of the d (d - 1) arcs that
// could join a vertex's d neighbours, in and out, the share that do; 0 if d < 2. An undirected edge
// is two arcs. Loops, parallel edges and weights do not count, nor does direction in triangles.
// Columns: vertex, coefficient. Facts: average (over all vertices; 0 if there are none), triangles.
GMR_API gmr_status gmr_clustering(gmr_context *context, const gmr_graph *graph,
                                  const gmr_clustering_options *options, gmr_result **result);

typedef struct gmr_pagerank_options {
  size_t size;
  double damping;    // from 0 to 1
  double tolerance;  // stop when the summed absolute change of a round is under this
  uint32_t max_iterations;
  uint32_t iterations;  // if not 0, run exactly this many rounds
  bool weighted;        // share rank out by weight, which must be finite and not negative
  bool classic;         // start at 1, rank = (1 - d) + d * sum, and drop dangling rank
  bool single;          // let messages travel as floats
  // Each is NULL for uniform, or has a value of 0 or more for every vertex. The teleport vector is
  // scaled to sum to 1, and so is the start unless `classic` is set.
  const double *personalization;
  const double *start;
} gmr_pagerank_options;

// clang-format off
#define GMR_PAGERANK_DEFAULTS {sizeof(gmr_pagerank_options), 0.85, 1e-6, 1000, 0, false, false, \
                               false, NULL, NULL}
// clang-format on

// PageRank. Ranks sum to 1, dangling rank follows the teleport vector, and loops and parallel edges
// count. Columns: vertex, rank. Facts: iterations, residual, converged. Running out of iterations
// is GMR_OK, with converged 0.
GMR_API gmr_status gmr_pagerank(gmr_context *context, const gmr_graph *graph,
                                const gmr_pagerank_options *options, gmr_result **result);

typedef struct gmr_path_options {
  size_t size;
  uint64_t source;          // a vertex number
  const uint32_t *sources;  // in its place, unless NULL: distances are to the nearest of these
  size_t source_count;
  const double *cutoff;    // a vertex further than this is unreached; or NULL
  const uint32_t *target;  // the rows are the route to this vertex; or NULL
  bool parents;
} gmr_path_options;

// clang-format off
#define GMR_PATH_DEFAULTS {sizeof(gmr_path_options), 0, NULL, 0, NULL, NULL, false}
// clang-format on

// Distances from the source along the edges: in hops (bfs), or by weight (sssp, which refuses
// negative weights). Columns: vertex, distance (infinite if unreachable). Fact: reached.
//
// `parents` adds the column parent, which is none for a source or an unreached vertex. Of the
// shortest paths it follows those with the fewest edges, and then the least parent. A target's rows
// are that one route, from its source; if there is none, there are no rows, and a warning.
GMR_API gmr_status gmr_bfs(gmr_context *context, const gmr_graph *graph,
                           const gmr_path_options *options, gmr_result **result);
GMR_API gmr_status gmr_sssp(gmr_context *context, const gmr_graph *graph,
                            const gmr_path_options *options, gmr_result **result);

// ---- Your own jobs (docs/jobs.md) ---------------------------------------------------------------

// Compiles a job's C file, or finds it in the user's cache, and loads it into this process for
// good. The job then runs with the caller's rights. A compile error is GMR_ERROR_JOB.
GMR_API gmr_status gmr_program_load(gmr_context *context, const char *path, gmr_program **program);

// Frees a program that gmr_program_load() returned.
GMR_API void gmr_program_free(gmr_program *program);

// Whether the program takes lines of text, and not a graph.
GMR_API bool gmr_program_reads_lines(const gmr_program *program);

// Runs a graph job. `parameters` is NULL, or "NAME=VALUE" strings that end with NULL.
GMR_API gmr_status gmr_program_run(gmr_context *context, const gmr_program *program,
                                   const gmr_graph *graph, const char *const *parameters,
                                   gmr_result **result);

// Runs a job on the lines of the inputs. Of the read options, `encoding`, `delimiter`, `decimal`,
// `comments` and `header` (GMR_YES skips each file's first line) apply. Others draw a warning.
GMR_API gmr_status gmr_program_run_lines(gmr_context *context, const gmr_program *program,
                                         const char *const *inputs, size_t count,
                                         const gmr_read_options *options,
                                         const char *const *parameters, gmr_result **result);

// ---- Results: a table of rows, and some facts about it ------------------------------------------
// Pointers that these return are valid until the result is freed.

typedef struct gmr_column {
  const char *name;
  gmr_type type;
  const void *data;  // a value for each row; NULL if row i holds vertex i
} gmr_column;

typedef enum gmr_fact_kind { GMR_FACT_COUNT, GMR_FACT_REAL, GMR_FACT_FLAG } gmr_fact_kind;

typedef struct gmr_fact {
  const char *name;
  gmr_fact_kind kind;
  double value;
} gmr_fact;

typedef struct gmr_report {
  const char *algorithm;
  const char *device;
  const char *device_reason;  // why "auto" chose it; empty if it was asked for
  uint64_t rounds;
  uint64_t resumed_rounds;   // of those, the ones that a checkpoint saved
  uint64_t lines;            // that a job on text read
  uint64_t peak_memory;      // the most working memory that the engine held on its device
  uint64_t bytes_exchanged;  // that this rank handed to MPI during rounds
  double read_seconds;
  double stage_seconds;
  double compute_seconds;
  bool verified;
  double startup_seconds;  // spent waiting for the device to open
  uint64_t bytes_spilled;  // that this rank wrote to temporary files, for want of memory
} gmr_report;

typedef struct gmr_round_stats {
  const char *name;     // of its map
  const char *shuffle;  // "sort", "planned", "combine", or "none" if it emits nothing
  uint64_t pairs;
  uint64_t bytes;
  uint64_t largest_input;  // the most pairs that had one key
  uint64_t bytes_exchanged;
  double seconds;
} gmr_round_stats;

// The number of rows.
GMR_API uint64_t gmr_result_row_count(const gmr_result *result);

// A column, a fact, or (if the context has `stats`) a round. NULL past the last.
GMR_API const gmr_column *gmr_result_column(const gmr_result *result, size_t index);
GMR_API const gmr_fact *gmr_result_fact(const gmr_result *result, size_t index);
GMR_API const gmr_round_stats *gmr_result_round(const gmr_result *result, size_t index);

// The value of the fact with this name, or NaN if there is none.
GMR_API double gmr_result_value(const gmr_result *result, const char *name);

// How and where the result was computed.
GMR_API const gmr_report *gmr_result_report(const gmr_result *result);

// A cell as text, or NULL outside the table. The text lives in `scratch` or in the result.
GMR_API const char *gmr_result_text(const gmr_result *result, uint64_t row, size_t column,
                                    gmr_scratch *scratch);

// The same result with its rows ordered by a column, greatest first. `column` is a name, which may
// be that of the labels, or a position from 1. Vertices order as their ids, and text as its bytes.
// NaN and empty cells come last. Ties go by the vertex in the first column, or else keep the order
// that the job gave. In the sorted result no column's `data` is NULL. GMR_ERROR_ARGUMENT lists the
// columns if there is no such one.
GMR_API gmr_status gmr_result_sort(gmr_context *context, const gmr_result *result,
                                   const char *column, gmr_result **sorted);

// Writes the rows as "tsv", "csv", "json" or "jsonl", a row for each vertex also as "graphml" or
// "dot", and a forest or a job's edges in any graph format, with the promises of gmr_graph_write().
// A NULL format is chosen by the extension: a well-known one that is not written, such as .parquet,
// is GMR_ERROR_ARGUMENT, and any other is "tsv". Under MPI, rank 0 writes.
GMR_API gmr_status gmr_result_write(gmr_context *context, const gmr_result *result,
                                    const char *path, const char *format);

// What is to be written: a graph, or rows for edges, for every vertex, or for anything else.
typedef enum gmr_output_kind {
  GMR_OUTPUT_GRAPH = 0,
  GMR_OUTPUT_EDGES = 1,  // a forest's, or a job's
  GMR_OUTPUT_VERTICES = 2,
  GMR_OUTPUT_TABLE = 3,
} gmr_output_kind;

// Of the kinds that a program's result could be, the one that the most formats can hold.
GMR_API gmr_output_kind gmr_program_output_kind(const gmr_program *program);

// Fails now, before any work, if writing would later refuse this path or format. It changes no
// file. Under MPI, rank 0 tries the path.
GMR_API gmr_status gmr_output_check(gmr_context *context, const char *path, const char *format,
                                    gmr_output_kind kind);

// Frees the result.
GMR_API void gmr_result_free(gmr_result *result);

// Stores the shortest text that reads back as exactly `value`, whatever the locale, and returns it.
GMR_API const char *gmr_number_text(double value, gmr_scratch *scratch);

#ifdef __cplusplus
}
#endif

#endif
