// The shapes of line that formats share: an edge, a vertex and its neighbours, or a vertex alone.
#ifndef GMR_GRAPHS_TEXT_ROWS_H
#define GMR_GRAPHS_TEXT_ROWS_H

#include "graphs/text/reader.h"

// What to make of a line such as "#a b", which has the shape of an edge.
typedef enum { GMR_MARKED_IS_COMMENT, GMR_MARKED_IS_EDGE, GMR_MARKED_IS_UNCLEAR } gmr_marked_rule;

typedef struct {
  gmr_splitter splitter;
  gmr_columns columns;
  gmr_notation notation;
  const char *comments;  // the characters that start a line to skip
  gmr_marked_rule marked;
  gmr_span header;       // is skipped if it comes again
  gmr_span first_name;   // in it
  const char *advice;    // for a row of the wrong width
  uint64_t index_count;  // if `indexed`, ends are numbers from 1 to this
  gmr_span attribute;    // in braces, the key of the weight
  bool has_attribute;    // some row is known to have it
  gmr_span arrow;        // what every row has between its ends, if anything
  bool ruled;            // it is printed for people, with rules and perhaps a count of rows
  bool indexed;
  char prefix;  // each row's first field, as in DIMACS; columns count it
  bool optional_weight;
  bool more_fields;  // than columns.count are allowed
  bool skew;         // each entry also stands for its mirror image, negated
  bool undirected;
} gmr_row_layout;

// Blank-separated rows of `count` fields: two ends and, if there are three, a weight.
gmr_row_layout gmr_plain_layout(int count, const char *comments);

// Whether the line is a rule, such as "----+----", or the "(3 rows)" under a table.
bool gmr_is_ornament(gmr_span line);

// Line parsers, for a gmr_row_layout.
bool gmr_parse_edge_rows(gmr_part *part, gmr_span lines, const void *layout);
bool gmr_parse_list_rows(gmr_part *part, gmr_span lines, const void *layout);

// Takes the first word of each line as a vertex. It needs no layout.
bool gmr_parse_vertex_rows(gmr_part *part, gmr_span lines, const void *layout);

#endif
