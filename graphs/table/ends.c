#include "graphs/table/ends.h"

static const gmr_ends NO_ENDS = {GMR_NO_COLUMN, GMR_NO_COLUMN};

static gmr_contents contents_at(const gmr_table *table, int column) {
  return table->columns[column].contents;
}

bool gmr_holds_measures(const gmr_table *table, int column) {
  gmr_contents contents = contents_at(table, column);
  return contents == GMR_CONTENTS_FRACTIONS || contents == GMR_CONTENTS_TIMES ||
         contents == GMR_CONTENTS_FLAGS;
}

// Measures cannot, nor can numbers that are named as an amount.
static bool can_hold_ids(const gmr_table *table, int column) {
  const gmr_table_column *own = &table->columns[column];
  return !gmr_holds_measures(table, column) && !(own->numeric && gmr_names_measure(&own->name));
}

static bool are_alike(const gmr_table *table, gmr_ends ends) {
  return can_hold_ids(table, ends.source) && can_hold_ids(table, ends.target) &&
         (contents_at(table, ends.source) == contents_at(table, ends.target) ||
          gmr_share_values(table, ends.source, ends.target));
}

// A few values over and over, as in a column of relations. Ids by which the rows are sorted are few
// too, but come in runs.
static bool is_repetitive(const gmr_table *table, int column) {
  size_t distinct = gmr_distinct_values(table, column);
  if (table->rows < 2 || 2 * distinct > table->rows + 1) return false;
  return distinct <= 3 ||
         (4 * distinct <= table->rows && gmr_count_runs(table, column) > 2 * distinct);
}

// ---- By name ----

static int find_named(const gmr_table *table, bool (*names_end)(const gmr_name *)) {
  int found = GMR_NO_COLUMN;
  for (int column = table->count - 1; column >= 0; column--) {
    if (!names_end(&table->columns[column].name)) continue;
    if (found == GMR_NO_COLUMN || !gmr_holds_measures(table, column) ||
        gmr_holds_measures(table, found)) {
      found = column;
    }
  }
  return found;
}

// Whether the pair is only the start of V1, V2, V3.
static bool starts_series(const gmr_table *table, gmr_ends ends) {
  const char *model = table->columns[ends.source].name.parts;
  size_t stem = strcspn(model, "0123456789");
  for (int column = 0; model[stem] && column < table->count; column++) {
    const char *other = table->columns[column].name.parts;
    if (column != ends.source && column != ends.target && strncmp(other, model, stem) == 0 &&
        gmr_is_digit(other[stem]) && strcmp(other + stem + 1, model + stem + 1) == 0) {
      return true;
    }
  }
  return false;
}

enum { OF_ANYTHING = 1, OF_THINGS = 3, OF_IDS = 5 };

// How much speaks for two columns being the ends; 0 if nothing does. It puts them in order.
static int score_pair(const gmr_table *table, gmr_ends *ends) {
  gmr_pair pair =
      gmr_pair_names(&table->columns[ends->source].name, &table->columns[ends->target].name);
  if (!pair.kind || gmr_names_measure(&pair.stem) || gmr_holds_measures(table, ends->source) ||
      gmr_holds_measures(table, ends->target) ||
      (pair.kind == GMR_COUNTED && starts_series(table, *ends))) {
    return 0;
  }
  if (pair.reversed) *ends = (gmr_ends){ends->target, ends->source};
  bool of_ids = gmr_names_id(&pair.stem) || gmr_name_has(&pair.stem, "node vertex ip") ||
                (!*pair.stem.parts && pair.kind != GMR_COUNTED);
  return (of_ids                        ? OF_IDS
          : gmr_names_thing(&pair.stem) ? OF_THINGS
                                        : OF_ANYTHING) +
         (pair.kind == GMR_POINTED);
}

// The best pair that leaves `used` alone, and any that is as good. Returns its score.
static int find_pair(const gmr_table *table, gmr_ends used, gmr_end_choice *choice) {
  enum { MOST_PAIRED = 128 };
  int count = (int)gmr_min(table->count, MOST_PAIRED);
  int best = 0;
  for (int a = 0; a < count; a++) {
    for (int b = a + 1; b < count && a != used.source && a != used.target; b++) {
      gmr_ends ends = {a, b};
      int score = b == used.source || b == used.target ? 0 : score_pair(table, &ends);
      if (score > best) {
        *choice = (gmr_end_choice){ends, NO_ENDS, .cause = "they are named as a pair too"};
        best = score;
      } else if (score && score == best && choice->rival.source == GMR_NO_COLUMN) {
        choice->rival = ends;
      }
    }
  }
  return best;
}

// The first two columns that could hold ids, if one of them comes before the pair.
static gmr_ends find_earlier(const gmr_table *table, gmr_ends pair) {
  gmr_ends ends = NO_ENDS;
  for (int column = table->first; column < table->count && ends.target == GMR_NO_COLUMN; column++) {
    if (!can_hold_ids(table, column) || gmr_names_key(&table->columns[column].name)) continue;
    *(ends.source == GMR_NO_COLUMN ? &ends.source : &ends.target) = column;
  }
  bool earlier = ends.source < pair.source && ends.source < pair.target;
  return earlier && ends.target != GMR_NO_COLUMN ? ends : NO_ENDS;
}

gmr_end_choice gmr_ends_by_name(const gmr_table *table) {
  gmr_ends plain = {find_named(table, gmr_names_source), find_named(table, gmr_names_target)};
  gmr_end_choice paired = {NO_ENDS, NO_ENDS};
  if (plain.source == GMR_NO_COLUMN || plain.target == GMR_NO_COLUMN) {
    int score = find_pair(table, NO_ENDS, &paired);
    if (score == OF_ANYTHING && paired.rival.source == GMR_NO_COLUMN) {
      paired.rival = find_earlier(table, paired.taken);
      paired.cause = "they come first";
    }
    return paired;
  }
  // "start" and "end" may be when an edge was there.
  if (gmr_name_is(&table->columns[plain.source].name, "start")) {
    find_pair(table, plain, &paired);
    if (gmr_holds_measures(table, plain.source) && paired.taken.source != GMR_NO_COLUMN) {
      return paired;
    }
    if (paired.taken.source > plain.source) paired.taken = NO_ENDS;
    gmr_ends earlier = find_earlier(table, plain);
    if (paired.taken.source == GMR_NO_COLUMN && earlier.source != GMR_NO_COLUMN &&
        earlier.target < plain.source && are_alike(table, earlier)) {
      paired = (gmr_end_choice){earlier, .cause = "they come first"};
    }
  }
  return (gmr_end_choice){plain, paired.taken, true, paired.cause};
}

// ---- By contents ----

static bool stands_apart(const gmr_table *table, int odd, gmr_ends ends) {
  return !gmr_share_values(table, odd, ends.source) && !gmr_share_values(table, odd, ends.target);
}

// Weighs the first two of three columns against the two that leave out `odd`, one of those.
static gmr_end_choice weigh(const gmr_table *table, int odd) {
  int first = table->first;
  gmr_ends placed = {first, first + 1};
  gmr_ends other = {odd == first ? first + 1 : first, first + 2};
  gmr_end_choice choice = {placed, NO_ENDS};
  if (!are_alike(table, other)) return choice;
  bool meet = gmr_share_values(table, other.source, other.target);
  if (!can_hold_ids(table, odd)) {
    // These two name ends as well: "v,w" and "key,value".
    if (gmr_name_is(&table->columns[odd].name, "w value") && !gmr_holds_measures(table, odd)) {
      return (gmr_end_choice){placed, other, .cause = "the remaining column is named as a weight"};
    }
    if (gmr_weight_rank(&table->columns[odd].name)) return (gmr_end_choice){other, NO_ENDS};
    // A name such as "port" counts for less than ids in common.
    if (!gmr_holds_measures(table, odd) && gmr_share_values(table, first, first + 1)) {
      return (gmr_end_choice){placed, meet ? other : NO_ENDS, .cause = "they have ids in common"};
    }
    // Small counts meet small ids by chance.
    bool counts = is_repetitive(table, other.target);
    if (meet && (odd == first || !counts)) return (gmr_end_choice){other, NO_ENDS};
    if (counts) {
      return (gmr_end_choice){placed, other, .cause = "they are of one kind"};
    }
    return (gmr_end_choice){other, placed, .cause = "they come first"};
  }
  bool words = contents_at(table, other.target) == GMR_CONTENTS_TEXT;
  if ((!words && contents_at(table, odd) != GMR_CONTENTS_TEXT) ||
      !stands_apart(table, odd, other)) {
    return choice;
  }
  if (odd == first && (!meet || is_repetitive(table, other.target))) return choice;
  bool relation = is_repetitive(table, odd) &&
                  gmr_distinct_values(table, odd) < gmr_distinct_values(table, other.target);
  if (relation && meet && words) return (gmr_end_choice){other, NO_ENDS};
  if (relation || (meet && words)) {
    choice.rival = other;
    choice.cause = relation ? "the remaining column holds a few values over and over"
                            : "they have ids in common";
  }
  return choice;
}

static gmr_end_choice choose_of_three(const gmr_table *table) {
  gmr_end_choice choice = weigh(table, table->first + 1);
  bool settled = choice.taken.target == table->first + 1 && choice.rival.source == GMR_NO_COLUMN;
  return settled ? weigh(table, table->first) : choice;
}

static gmr_end_choice choose_of_many(const gmr_table *table) {
  gmr_end_choice none = {NO_ENDS, NO_ENDS};
  gmr_ends ends = NO_ENDS;
  for (int column = table->first; column < table->count; column++) {
    if (!can_hold_ids(table, column)) continue;
    if (ends.target != GMR_NO_COLUMN) return none;
    *(ends.source == GMR_NO_COLUMN ? &ends.source : &ends.target) = column;
  }
  bool found = ends.target != GMR_NO_COLUMN && are_alike(table, ends) &&
               (ends.target == ends.source + 1 || table->named);
  return found ? (gmr_end_choice){ends, NO_ENDS} : none;
}

// As in "id,name,parent_id": each row is a record, and one column holds the id of another.
static gmr_ends find_reference(const gmr_table *table) {
  if (!gmr_names_id(&table->columns[0].name) || gmr_distinct_values(table, 0) < table->rows) {
    return NO_ENDS;
  }
  gmr_ends ends = NO_ENDS;
  for (int column = 1; column < table->count; column++) {
    const gmr_name *name = &table->columns[column].name;
    if (!gmr_names_id(name) && !gmr_name_has(name, "parent")) continue;
    if (ends.source != GMR_NO_COLUMN) return NO_ENDS;
    ends = (gmr_ends){0, column};
  }
  return ends.source != GMR_NO_COLUMN && gmr_share_values(table, 0, ends.target) ? ends : NO_ENDS;
}

gmr_end_choice gmr_ends_by_contents(const gmr_table *table) {
  int count = table->count - table->first;
  if (count < 2) return (gmr_end_choice){NO_ENDS, NO_ENDS};
  gmr_end_choice choice = {{table->first, table->first + 1}, NO_ENDS};
  if (count > 2) choice = count == 3 ? choose_of_three(table) : choose_of_many(table);
  gmr_ends reference = find_reference(table);
  if (reference.source != GMR_NO_COLUMN &&
      (reference.source != choice.taken.source || reference.target != choice.taken.target)) {
    choice.rival = reference;
    choice.cause = "the second holds ids of the first";
  }
  return choice;
}

// ---- For want of evidence ----

// Tries the pair on the sample: it should give more than loops, and more than one edge.
static bool makes_a_graph(const gmr_table *table, gmr_ends ends) {
  return table->rows < 2 ||
         (memcmp(table->values[ends.source], table->values[ends.target], sizeof *table->values) !=
              0 &&
          gmr_distinct_values(table, ends.source) + gmr_distinct_values(table, ends.target) > 2);
}

// How much speaks for a pair; 0 if it would not do.
static int score_contents(const gmr_table *table, gmr_ends ends, int first) {
  if (!can_hold_ids(table, ends.source) || !can_hold_ids(table, ends.target) ||
      !makes_a_graph(table, ends)) {
    return 0;
  }
  const gmr_table_column *source = &table->columns[ends.source];
  bool alike = source->contents == contents_at(table, ends.target);
  bool meet = !source->numeric && gmr_share_values(table, ends.source, ends.target);
  bool star = table->rows > 1 && (gmr_distinct_values(table, ends.source) == 1 ||
                                  gmr_distinct_values(table, ends.target) == 1);
  bool placed = ends.source == first && ends.target == first + 1;
  if (star && !meet && !(alike && placed)) return 0;
  return alike || meet || placed ? 2 + alike + meet - gmr_names_key(&source->name) : 0;
}

gmr_ends gmr_likeliest_ends(const gmr_table *table, int first) {
  gmr_ends found = find_reference(table);
  if (found.source != GMR_NO_COLUMN) return found;
  int count = (int)gmr_min(table->count, GMR_COMPARED_COLUMNS);
  int best = 0;
  for (int a = first; a < count; a++) {
    for (int b = a + 1; b < count; b++) {
      int score = score_contents(table, (gmr_ends){a, b}, first);
      if (score <= best) continue;
      found = (gmr_ends){a, b};
      best = score;
    }
  }
  return found;
}
