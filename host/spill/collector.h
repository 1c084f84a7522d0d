// Gathers pairs whose keys are text, combining them in hash tables, and turns them into sorted
// runs whenever its memory is full.
//
// Each thread has a table, and takes the pairs of its own share. Where the tables grow large, each
// text is routed to the thread that owns its hash, and so is held only once.
#ifndef GMR_HOST_SPILL_COLLECTOR_H
#define GMR_HOST_SPILL_COLLECTOR_H

#include "host/spill/combining.h"
#include "host/spill/runs.h"

// An extent that stands for no pair.
#define GMR_NO_TEXT UINT64_MAX

typedef struct {
  const char *bytes;        // of which 16 can be read from any text's start
  const uint64_t *extents;  // gmr_pair() of each text's start and size
  size_t count;
  const void *values;
  const uint64_t *order;  // one word for each pair, if they are not combined
  uint32_t *serials;      // in place of values: gets a number for each text, unique in its epoch
} gmr_text_pairs;

// The value of a record that was collected for its serial. An epoch ends with each spill.
typedef struct {
  uint32_t serial;
  uint32_t epoch;
} gmr_serial;

typedef struct gmr_text_table gmr_text_table;

typedef struct {
  gmr_runs runs;
  gmr_combining combining;
  uint64_t limit;  // on its tables' memory
  uint32_t epoch;
  uint64_t seen;  // pairs
  bool routing;
  gmr_text_table *tables;
  size_t table_count;
  gmr_buffer hashes;  // of a batch
  gmr_buffer routes;
} gmr_collector;

// With no order words, equal texts share a record. Call gmr_close_collector() in any case.
bool gmr_open_collector(gmr_collector *collector, gmr_record_shape shape, gmr_combining combining,
                        uint64_t limit, gmr_allowance *allowance);
void gmr_close_collector(gmr_collector *collector);

// The pairs all fall in the epoch that the collector is in when this returns.
bool gmr_collect(gmr_collector *collector, const gmr_text_pairs *pairs);

// Puts what is left into the runs, and frees the tables.
bool gmr_finish_collecting(gmr_collector *collector);

#endif
