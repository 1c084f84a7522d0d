// What the name of a column says about it.
#ifndef GMR_GRAPHS_TABLE_NAMES_H
#define GMR_GRAPHS_TABLE_NAMES_H

#include "base/span.h"

// A name by its parts, in lower case and between single spaces, without decorations. "Person1Id" is
// "person 1 id", "~from" is "from", and "film:END_ID(Movie)" is "end id".
typedef struct {
  char parts[64];
  bool has_side;  // a part that could make it one of a pair
} gmr_name;

gmr_name gmr_name_of(gmr_span written);

// Whether the parts, run together, are one of the spaced words; and whether any one part is.
bool gmr_name_is(const gmr_name *name, const char *words);
bool gmr_name_has(const gmr_name *name, const char *words);

// The names that mean an end in any company, such as "src" and "ToNodeId".
bool gmr_names_source(const gmr_name *name);
bool gmr_names_target(const gmr_name *name);

// How surely it names a weight, from 0, not at all, to GMR_THE_WEIGHT.
enum { GMR_LIKE_A_WEIGHT = 1, GMR_A_WEIGHT = 2, GMR_THE_WEIGHT = 3 };
int gmr_weight_rank(const gmr_name *name);

// Whether it names numbers that are no weight, such as a key or a year.
bool gmr_names_no_weight(const gmr_name *name);

// Whether it names what no vertex is: a time, a place on a map or an amount.
bool gmr_names_measure(const gmr_name *name);

// Whether it names the id of a record, as "id" and "unique_id" do.
bool gmr_names_id(const gmr_name *name);

// Whether it names the id of the row itself.
bool gmr_names_key(const gmr_name *name);

// Whether a first column that is so written is an index. It is `numbered` if it counts the rows.
bool gmr_names_index(gmr_span written, bool numbered);

// Whether it names what vertices often are, as "person" does.
bool gmr_names_thing(const gmr_name *name);

// Two names that differ in one part, as "from_stop" and "to_stop" do, or "id_l" and "id_r".
typedef enum {
  GMR_UNPAIRED,
  GMR_COUNTED,  // 1 and 2, or a and b: ids are often so named themselves
  GMR_SIDED,    // left and right
  GMR_POINTED,  // from and to, which say where the edge starts
} gmr_pair_kind;

typedef struct {
  gmr_pair_kind kind;
  bool reversed;  // the second names the source
  gmr_name stem;  // the parts that they share
} gmr_pair;

gmr_pair gmr_pair_names(const gmr_name *first, const gmr_name *second);

#endif
