// A running job, as the files of the engine see it.
#ifndef GMR_HOST_ENGINE_JOB_H
#define GMR_HOST_ENGINE_JOB_H

#include "graphmr/job.h"
#include "host/engine/context.h"
#include "host/engine/task.h"

// The least room that rounds need beside the job's state, for shards and for sorting.
enum { GMR_LEAST_WORKSPACE = 128 << 10 };

// A piece of device memory. The job's arrays are those with an item size.
typedef struct {
  void *block;
  uint64_t bytes;
  size_t item_size;
} gmr_holding;

struct gmr_set {
  gmr_set *next;
  gmr_members members;
};

struct gmr_edges {
  gmr_edges *next;
  gmr_stock own;       // edges that the job loaded; if it has none, the list starts from the graph
  gmr_edge_list list;  // what is left of them, if a round has kept some and there was room
};

// Pairs on the device, with the bits that their keys and order words use.
typedef struct {
  gmr_queue queue;
  uint32_t order_words;
  uint64_t key_bits;
  uint64_t order_bits[GMR_ORDER_WORDS];
} gmr_pairs;

struct gmr_table {
  gmr_table *next;
  gmr_pairs pairs;  // once grouped, there is a key for each group
  uint64_t group_count;
  uint64_t *group_starts;  // NULL after a combiner
  bool everywhere;         // each rank has all of it, and not a share
  gmr_collection rows;     // its copy on the host, for output
};

// What the job's plan is for, and what a round of it shuffles.
typedef struct {
  bool tried;
  gmr_direction direction;
  bool unweighted;
  bool measured;
  uint64_t pairs;
  uint64_t largest_input;
} gmr_planning;

struct gmr_job {
  gmr_context *context;
  const gmr_task *task;
  gmr_station *station;
  gmr_device *device;
  gmr_cluster *cluster;
  gmr_result *result;
  gmr_shuffle shuffle;
  bool is_rerun;  // to check an answer: it has no checkpoints and no statistics

  bool failed;
  uint64_t wanted;  // if the job's state did not fit, how much it has asked for
  bool in_round;    // edges on the device are in use, and cannot be given up

  gmr_holding *holdings;
  size_t holding_count;
  size_t holding_capacity;
  gmr_buffer host_blocks;  // pointers to free at the end
  gmr_set *sets;
  size_t set_count;       // that were asked for, even after a failure
  gmr_members spare_set;  // while there is any set
  gmr_edges *lists;
  gmr_table *tables;
  gmr_input lines;  // on the device, once staged

  gmr_plan *plan;
  gmr_planning planned;
  void *totals;          // of a planned round, holding identities between rounds
  uint32_t totals_kind;  // whose identities
  uint64_t *loads;
  uint64_t load_count;
  uint64_t load_epoch;

  uint64_t used_parameters;  // a bit for each
  bool has_checkpoint_call;
  double saved_at;
  uint64_t input_hash;
};

static inline uint32_t gmr_key_count(const gmr_job *job) {
  return job->task->graph ? job->task->graph->ids.count : 0;
}

static inline bool gmr_has_stats(const gmr_job *job) {
  return job->context->options.stats && !job->is_rerun;
}

// Makes a failure stick. Returns whether the job is still sound.
static inline bool gmr_sound(gmr_job *job, bool ok) {
  job->failed |= !ok;
  return !job->failed;
}

// ---- memory.c ----

// Device memory that the job needs, or could do without. Only the first gives up staged edges to
// make room, and only the first fails the job.
void *gmr_hold(gmr_job *job, uint64_t bytes);
void *gmr_hold_if_room(gmr_job *job, uint64_t bytes);
void gmr_let_go(gmr_job *job, void *block);

// Fails the job unless there is this much room, or can be.
bool gmr_make_room(gmr_job *job, uint64_t bytes);

// Fails the job if `array` is not one of its arrays.
const gmr_holding *gmr_find_array(gmr_job *job, const void *array);

// Host memory that lasts as long as the job.
void *gmr_hold_on_host(gmr_job *job, size_t bytes);

// Gives a host block to the job, and takes one back for the caller to free.
bool gmr_adopt_on_host(gmr_job *job, void *block);
void *gmr_keep_on_host(gmr_job *job, void *block);

// Frees a collection's pairs, and empties it.
void gmr_free_collection(gmr_job *job, gmr_collection *collection);

// Moves a block to the host, for the caller to free.
void *gmr_bring_home(gmr_job *job, void *block, uint64_t bytes);

bool gmr_copy_in(gmr_job *job, void *to, const void *host, uint64_t bytes);
bool gmr_copy_out(gmr_job *job, void *host, const void *from, uint64_t bytes);

// Asks now for the totals that planned rounds need under a limit, so that a message on too little
// memory counts them.
void gmr_expect_plan(gmr_job *job);

// The least room that any rank has.
uint64_t gmr_room(gmr_job *job);

void gmr_drop_plan(gmr_job *job);
void gmr_free_job(gmr_job *job);

// ---- steps.c: the engine's own launches, which are no rounds ----

bool gmr_step(gmr_job *job, const gmr_kernel *kernel, const void *state, uint64_t items);
bool gmr_permute(gmr_job *job, void *to, const void *from, uint32_t *places, uint64_t count,
                 uint32_t size);
void gmr_empty_members(gmr_job *job, gmr_members *members);

// Combines pairs into the sink's array.
bool gmr_deliver(gmr_job *job, const gmr_queue *pairs, const gmr_sink *sink);

// Add vertices that are on the device, or in host memory.
void gmr_join_members(gmr_job *job, gmr_members *members, const uint32_t *vertices, uint64_t count);
void gmr_add_members(gmr_job *job, gmr_members *members, const uint32_t *vertices, uint64_t count);

// ---- staging.c ----

// An input to map over. If it is `streamed`, it is in host memory and the device is not.
typedef struct {
  gmr_input input;
  bool streamed;
} gmr_feed;

// A round has two feeds if it follows edges both ways.
typedef struct {
  gmr_feed feeds[2];
  size_t count;
  void *on_device[2];  // what was allocated for them
  void *on_host[6];
  size_t host_count;
} gmr_supply;

// If `exact`, a frontier's feed counts its edges, which may cost a wait. Otherwise that is a bound.
bool gmr_supply_edges(gmr_job *job, const gmr_round *round, bool exact, gmr_supply *supply);
bool gmr_supply_lines(gmr_job *job, gmr_supply *supply);
void gmr_free_supply(gmr_job *job, gmr_supply *supply);

// ---- lists.c ----

// Room for what a map over `input` keeps. It may be too little, or none.
gmr_edge_list gmr_start_list(gmr_job *job, const gmr_input *input);
void gmr_free_list(gmr_job *job, gmr_edge_list *list);

// Makes a work list start from these edges, keyed by their ends, and not from the graph's.
void gmr_edges_load(gmr_job *job, gmr_edges *edges, const gmr_collection *collection);
void gmr_unload_edges(gmr_job *job, gmr_edges *edges);

// ---- pairs.c ----

// The device memory that queueing and sorting one pair takes.
uint64_t gmr_pair_cost(const gmr_pairs *pairs);
bool gmr_reserve_pairs(gmr_job *job, gmr_pairs *pairs, uint64_t capacity);
void gmr_free_pairs(gmr_job *job, gmr_pairs *pairs);
bool gmr_sort_pairs(gmr_job *job, gmr_pairs *pairs);

// Sorts and groups the table's pairs, and runs the operator's combiner if it has one. Raises
// `largest`, unless it is NULL, to the size of the largest group.
bool gmr_group(gmr_job *job, gmr_table *table, const gmr_operator *op, uint64_t *largest);
void gmr_empty_table(gmr_job *job, gmr_table *table);

// ---- exchange.c: what ranks tell each other after a map over their shares ----

bool gmr_exchange_array(gmr_job *job, const gmr_sink *sink);

// `local` has the keys that changed here. It ends up with those that changed anywhere.
bool gmr_exchange_changes(gmr_job *job, const gmr_sink *sink, gmr_members *local);

// Sends each pair to the rank that owns its key.
bool gmr_exchange_pairs(gmr_job *job, gmr_pairs *pairs);

// ---- rules.c, round.c and shuffle.c ----

bool gmr_check_round(gmr_job *job, const gmr_operator *op, const gmr_round *round);

// A round in progress.
typedef struct {
  gmr_job *job;
  const gmr_operator *op;
  const void *state;
  gmr_round round;
  gmr_supply supply;
  gmr_sink sink;
  bool shared;  // each rank maps only its share of the items
  gmr_tally tally;
  gmr_round_stats stats;
} gmr_pass;

// Maps some of a feed's items, in shards if it is streamed.
bool gmr_map_range(gmr_pass *pass, const gmr_feed *feed, uint64_t first, uint64_t count,
                   const gmr_sink *sink);

// Waits for the device, and takes in what its launches reported.
bool gmr_settle(gmr_pass *pass, gmr_tally *reported);

// The sort shuffle: maps all feeds, and takes their pairs to the round's array, table or
// collection.
bool gmr_shuffle_by_sorting(gmr_pass *pass);

// ---- output.c ----

// Adds a column of `rows` items in host memory, which the result takes over.
void gmr_output_column(gmr_job *job, const char *name, gmr_type type, void *data, uint64_t rows);

// As gmr_output_array(), but uses the array up, which saves a copy.
void gmr_output_last(gmr_job *job, const char *name, gmr_type type, void *array);

#endif
