// A result: columns in host memory, facts, and how it was computed.
#ifndef GMR_HOST_RESULTS_RESULT_H
#define GMR_HOST_RESULTS_RESULT_H

#include "base/store.h"
#include "graphs/graph.h"
#include "graphs/lines/files.h"
#include "host/spill/merged.h"

enum { GMR_MAX_RESULT_COLUMNS = 32, GMR_REASON_SIZE = 256 };

// What a drawing of the result shows: something on the graph, or rows that are a graph themselves.
typedef enum {
  GMR_DRAW_VALUES,
  GMR_DRAW_COMPONENTS,
  GMR_DRAW_RANKS,
  GMR_DRAW_FOREST,
  GMR_DRAW_EDGES,
  GMR_DRAW_ARCS,
} gmr_drawing;

struct gmr_result {
  _Atomic size_t borrowers;
  gmr_result *unsorted;  // if this is a sorted copy, the owner of all but its cells
  uint64_t row_count;
  size_t column_count;
  size_t fact_count;
  gmr_column columns[GMR_MAX_RESULT_COLUMNS];
  gmr_region regions[GMR_MAX_RESULT_COLUMNS];  // that hold their data
  gmr_fact facts[GMR_MAX_RESULT_COLUMNS];
  gmr_report report;
  gmr_buffer rounds;  // of gmr_round_stats
  gmr_drawing drawing;
  gmr_graph *graph;            // which names the vertices
  gmr_ids words;               // of a job on lines, or the categories that a job on a graph read
  gmr_region word_regions[2];  // that hold the former's starts and bytes
  gmr_buffer files;            // that it read
  char device[16];
  char device_reason[GMR_REASON_SIZE];
};

// One of `graph` and `lines` is NULL.
gmr_result *gmr_result_create(const char *algorithm, const char *device, const gmr_graph *graph,
                              const gmr_lines *lines, gmr_drawing drawing);

// Gives a column its data, which the result then owns.
static inline void gmr_set_cells(gmr_result *result, size_t column, gmr_region cells) {
  result->regions[column] = cells;
  result->columns[column].data = cells.data;
}

// A copy whose columns have no data yet. It keeps the result alive.
gmr_result *gmr_result_borrow(const gmr_result *result);

// Makes these the words of a result on lines, and empties them.
bool gmr_result_take_words(gmr_result *result, gmr_words *words);

static inline const gmr_result *gmr_unsorted(const gmr_result *result) {
  return result->unsorted ? result->unsorted : result;
}

static inline bool gmr_rows_are_edges(const gmr_result *result) {
  return result->drawing >= GMR_DRAW_FOREST;
}

// How many of the first columns hold vertices whose labels end each written row.
size_t gmr_labelled_columns(const gmr_result *result);

// The name of a column as it is written, with those of the labels. NULL past the last.
const char *gmr_heading(const gmr_result *result, size_t index);

// Every rank calls this, and rank 0 writes. If the format's name is NULL, the extension chooses it.
bool gmr_write_result(const gmr_result *result, const char *path, const char *name,
                      const gmr_runtime *runtime);

// Fails if writing this kind of output would refuse the format or, on rank 0, the path.
bool gmr_check_output(const char *path, const char *name, gmr_output_kind kind,
                      const gmr_runtime *runtime);

// Follows the reading of a row. If the result lies in temporary files, it drops their pages often
// enough that few are ever in memory.
void gmr_pass_row(const gmr_result *result, uint64_t row);

// The vertex or word in a cell.
static inline uint32_t gmr_name_at(const gmr_column *column, uint64_t row) {
  return column->data ? ((const uint32_t *)column->data)[row] : (uint32_t)row;
}

static inline bool gmr_is_name(const gmr_column *column) {
  return column->type == GMR_TYPE_VERTEX || column->type == GMR_TYPE_WORD;
}

// Prints a cell that is a number, and returns its end.
char *gmr_print_cell(char *at, const gmr_column *column, uint64_t row);

#endif
