// The graphmr command. It uses only the public API.
#ifndef GMR_HOST_CLI_CLI_H
#define GMR_HOST_CLI_CLI_H

#include <graphmr/graphmr.h>
#include <stdio.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

enum { STATUS_DONE, STATUS_FAILED, STATUS_USAGE, STATUS_WRONG, STATUS_UNCONVERGED };

// Groups of options. A command's row says which it takes.
enum {
  READING = 1 << 0,  // files
  SHAPING = 1 << 1,  // a graph, whether it was read or generated
  WRITING = 1 << 2,
  RUNNING = 1 << 3,
  VARIANTS = 1 << 4,
  SEEDED = 1 << 5,
  FOREST = 1 << 6,
  SIZES = 1 << 7,
  RANKING = 1 << 8,
  SOURCE = 1 << 9,
  PROGRAM = 1 << 10,  // a user's job, which is the first operand
  EVERY_COMMAND = 1 << 11,
  PROPAGATION = 1 << 12,
  TRIANGLES = 1 << 13,
  JOB = READING | SHAPING | WRITING | RUNNING,
};

typedef struct work work;

typedef struct {
  const char *name;
  const char *operands;
  const char *purpose;
  const char *examples;
  int groups;
  const char *variants;  // for --algorithm, between spaces, from the default
  bool needs_weights;
  bool is_scored;  // the top rows are those whose second column is greatest
  gmr_output_kind output;
  gmr_status (*call)(work *now, gmr_result **result);  // on the graph; NULL if it is no job
  const char *columns;  // of its rows, between spaces; NULL if only running it can tell
} command;

// What the command line asks for.
typedef struct {
  const command *command;
  const char **operands;
  size_t operand_count;
  const char **parameters;  // ends with NULL
  uint64_t digest;          // of what all ranks must have been asked alike
  const char *repeated;     // an option whose earlier value was probably not meant to be lost
  gmr_context_options context;
  gmr_read_options read;
  gmr_pagerank_options pagerank;
  const char *algorithm;
  const char *output;
  const char *output_format;
  const char *sort;
  const char *source;
  const char *sources;
  const char *target;
  double cutoff;  // infinite if there is none
  const char *personalize;
  const char *start;
  double min_weight;  // NaN if there is no bound
  double max_weight;
  uint64_t seed;
  uint32_t top;
  uint32_t repeat;      // 0 if it was not given
  uint32_t iterations;  // of label propagation; likewise
  bool triangles;
  bool maximum;
  bool sizes;
  bool strong;
  bool parents;
  bool alone;
  bool json;
  bool help;
  bool version;
} request;

// A request that is being carried out, and all that it holds.
struct work {
  request asked;
  gmr_context *ranks;  // only for agreeing with them
  gmr_context *context;
  const char *const *inputs;
  size_t input_count;
  gmr_program *program;
  gmr_graph *graph;  // NULL for a job on lines
  gmr_result *result;
  double *vectors;  // PageRank's personalisation and start
  uint32_t *sources;
  size_t source_count;
  double *repeats;  // the seconds of each run after the first
  char *spec;
  bool unconverged;
  gmr_status status;
};

typedef enum {
  FLAG,
  YES,
  NO,
  TEXT,
  CHARACTER,
  COUNT,
  SEED,
  REAL,
  SIZE,
  SHUFFLE,
  PRECISION,
  PARAMETER
} value_kind;

// How far ranks that share a job must agree on an option.
typedef enum {
  ALIKE,
  OWN_PATH,  // all give it, but each may name its own copy; the library compares what they hold
  LOCAL,
} likeness;

typedef struct {
  const char *name;
  const char *value;  // as the help shows it; NULL if it takes none
  int group;
  value_kind kind;
  size_t offset;        // in a request
  const char *help;     // in which "{}" stands for the choices
  const char *choices;  // between spaces
  likeness across_ranks;
  bool seems_to_add;  // a user who repeats it probably wants both values
} option;

// ---- commands.c and options.c. Both tables end with a NULL name. ----

extern const command commands[];
extern const option options[];
extern const char about_inputs[];
extern const char about_status[];

static inline bool takes(const command *of, int group) {
  return (of->groups | EVERY_COMMAND) & group;
}

// ---- arguments.c, help.c and run.c ----

// The request's two lists must each have room for argc items. False after a complaint.
bool parse_arguments(int argc, char **argv, request *asked);

uint64_t add_text(uint64_t digest, const char *text);

void print_help(const command *about);

// An option's help for a command that takes it, valid until the next call.
const char *help_of(const option *which, const command *of);

// What could follow these words of a command line, whose last is the one being typed.
void print_completions(int count, char **words);

// Returns the exit status.
int run_command(int argc, char **argv);

// ---- inputs.c. These return false after a complaint. ----

bool check_output_is_no_input(const request *asked);
void warn_of_output_among_inputs(const request *asked);

// Inputs are mapped, so they must not change while in use. This notes their state, and has the
// process end with a message, and not by SIGBUS, if it touches a page that has gone.
bool watch_inputs(const char *const *inputs, size_t count);
bool check_inputs_are_whole(void);
void forget_inputs(void);

// Only a .gmr file is still in use once it has been read.
void keep_watching_if_image(const gmr_graph *graph);

bool check_inputs_can_be_read_again(const char *const *inputs, size_t count);

// The first input that is standard input, a pipe or a device, or NULL.
const char *find_stream(const char *const *inputs, size_t count);

// ---- crash.c ----

// From now on, a crash within a job ends the process with a message.
void watch_for_crashes(bool verifying);

// ---- launch.c ----

bool writes_to_standard_output(const request *asked);

// Fails on all ranks if they were asked for different jobs, or if tasks that MPI does not join
// would each print every row.
gmr_status check_launch(gmr_context *ranks, const request *asked);

// Rank 0 alone writes, so this tells of any other rank that named another output.
void warn_of_other_outputs(gmr_context *ranks, const request *asked);

// ---- terminal.c ----

// Keeps a message for standard error, for print_complaint().
PRINTF_LIKE(1) bool complain(const char *format, ...);
const char *complaint(void);
void print_complaint(const char *message);

// Whether this process speaks: under MPI, only rank 0 does.
bool is_speaker(void);
void set_speaker(bool speaks);

gmr_progress_fn show_progress;
gmr_warning_fn show_warning;
uint64_t warnings_so_far(void);
void clear_progress(void);
double seconds_now(void);

// ---- escape.c ----

// Prints text with its control characters escaped, unless `stream` is NULL. Returns its width.
int print_safely(FILE *stream, const char *text);
void print_lines_safely(FILE *stream, const char *text);
void print_json_text(FILE *stream, const char *text);

// ---- summary.c and json.c. `graph` is NULL for a job on lines. ----

typedef struct {
  const request *asked;
  const gmr_graph *graph;
  const gmr_result *result;
  int ranks;
  const double *repeats;
  bool has_every_vertex;
  bool has_doubts;       // a user's job drew warnings as it ran
  double write_seconds;  // sorting too
  uint64_t *top;         // the rows to show
  size_t top_count;
} outcome;

bool choose_top_rows(outcome *done);
void print_summary(FILE *stream, const outcome *done);
void print_json_summary(FILE *stream, const outcome *done);
void print_info(FILE *stream, const gmr_graph *graph, bool with_notes);
void print_json_info(FILE *stream, const gmr_graph *graph);
void print_devices(FILE *stream);
void print_json_devices(FILE *stream);

#endif
