// Moves pairs and tables from the device to the host, and brings a table's groups back in pieces.
#ifndef GMR_HOST_ENGINE_SPILLING_H
#define GMR_HOST_ENGINE_SPILLING_H

#include "host/engine/host_side.h"
#include "host/engine/tables.h"

// Appends sorted pairs, which still have their order words, as one more run.
bool gmr_spill_pairs(gmr_host_side *host, const gmr_queue *pairs, gmr_runs *runs);

// Makes an empty table of the ranks' runs. Each rank gets its share of numeric keys, or all texts.
bool gmr_merge_table(gmr_host_side *host, gmr_runs *runs, gmr_combining combining, bool shared,
                     gmr_table *table);

// Moves a table to the host, if it is not there yet. The second also gives every rank all of it.
bool gmr_store_table(gmr_host_side *host, gmr_table *table);
bool gmr_gather_table(gmr_host_side *host, gmr_table *table);

// Moves all the tables of a list, because the device is short of room.
bool gmr_evict_tables(gmr_host_side *host, gmr_table *tables);

// Says that the device is full. If that is the CPU, so is the host.
void gmr_run_short(gmr_host_side *host);

// A pass over a stored table. It starts as zeros.
typedef struct {
  uint64_t done;  // pairs
  gmr_buffer scratch[2];
  gmr_buffer keys;
  gmr_buffer starts;
  void *staged[3];
} gmr_group_reader;

// Stages the next groups. False after the last, or a failure.
bool gmr_next_groups(gmr_host_side *host, gmr_table *table, gmr_group_reader *reader,
                     gmr_input *input);
void gmr_close_group_reader(gmr_memory *memory, gmr_group_reader *reader);

#endif
