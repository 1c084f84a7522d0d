// For a job on a graph: its vertices' attributes from a second file, and a result that is a graph.
// Include <graphmr/job.h>, not this.
#ifndef GRAPHMR_GRAPH_IO_H
#define GRAPHMR_GRAPH_IO_H

#include "graphmr/graphmr.h"

#ifdef __cplusplus
extern "C" {
#endif

struct gmr_job;
struct gmr_table;

// A new array with a number for each vertex, from a table that has a row for each id. `column` is a
// name in its header, or a position from 1. The ids are found as for --vertices; "ID,VALUE" names
// both columns. The delimiter is detected, and the graph's `decimal` and `encoding` apply.
//
// A vertex gets `otherwise` if it has no row, or its cell is empty or a word such as NA. Rows of
// ids that are no vertex earn a warning. Rows that disagree, or a cell that is no number, fail the
// job. The file is read on every rank and in every run, so it cannot be a pipe.
GMR_API double *gmr_read_attribute(struct gmr_job *job, const char *path, const char *column,
                                   double otherwise);

// The same for text, such as a country. Equal texts get equal numbers, in all of a job's calls, and
// GMR_TYPE_WORD outputs them as text. A vertex with no row or an empty cell gets 0.
GMR_API uint32_t *gmr_read_category(struct gmr_job *job, const char *path, const char *column);

// The number of a text that gmr_read_category() has read, or else UINT32_MAX.
GMR_API uint32_t gmr_category(const struct gmr_job *job, const char *text);

// Makes the result a graph, which any graph format can hold. It has the input's vertices, and an
// edge for each pair of a table whose keys are gmr_pair(source, target); emit an undirected edge
// once. These are the columns source and target. If gmr_output_values() then adds a column of
// numbers, they are the weights.
GMR_API void gmr_output_edges(struct gmr_job *job, struct gmr_table *table, bool directed);

#ifdef __cplusplus
}
#endif

#endif
