// Not for direct use: see <graphmr/job.h>. A compiled operator, as the engine calls it.
#ifndef GRAPHMR_DETAIL_CALL_H
#define GRAPHMR_DETAIL_CALL_H

#include "graphmr/detail/fold.h"
#include "graphmr/detail/input.h"
#include "graphmr/detail/sink.h"

// Changes with anything in this folder, so that a job built for another layout is refused.
#define GMR_JOB_LAYOUT 2

enum { GMR_MAX_VALUE_SIZE = 64, GMR_MAX_STATE_SIZE = 2048 };

// Maps a tile of items into a lane. It returns false if the compiler could prove that the map adds
// nothing to a round's totals; to learn just that, pass no items and no lane.
typedef struct gmr_lane gmr_lane;
typedef bool gmr_cpu_loop(const void *state, const gmr_input *input, gmr_lane *lane);

// A GPU has two kernels for a loop. The lean one takes vertices or listed edges as they come, and
// combines pairs into an array. The general one does all else.
enum { GMR_LEAN, GMR_GENERAL };

// One loop, on each back end. A user's job leaves `cuda` NULL, and it is looked up by name.
typedef struct gmr_kernel {
  const char *name;
  gmr_cpu_loop *cpu[2];  // portable, and for AVX2
  void (*cuda[2])(void);
} gmr_kernel;

// A value, and the total on the host that it is to be combined into.
typedef struct gmr_combination {
  void *total;
  const void *value;
} gmr_combination;

// A combiner of the user's own: as a device's segmented reduce, and for the host's merges.
typedef struct gmr_folding {
  gmr_kernel kernel;
  void (*on_host)(const gmr_combination *all, size_t count);
} gmr_folding;

enum { GMR_OVER_VERTICES, GMR_OVER_EDGES, GMR_OVER_LINES, GMR_OVER_GROUPS, GMR_OVER_LINKS };

typedef struct gmr_operator {
  const char *name;
  uint32_t over;
  uint32_t combiner;
  uint32_t value_size;
  uint32_t group_value_size;
  gmr_kernel map;
  const gmr_folding *fold;
  bool crosses;         // it maps the edges between trees
  size_t trees_offset;  // where the state points at those
  bool reaches;         // one edge to each unreached vertex will do
  bool sees_neighbours;
  uint32_t message_size;
  gmr_kernel gather;  // a planned round's fused map and sum
  gmr_kernel finish;  // and its reduce
  size_t state_size;  // 0 if it is gmr_stateless
  const struct gmr_c_type *value_type;
  const struct gmr_c_type *group_value_type;
} gmr_operator;

#endif
