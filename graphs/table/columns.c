#include "graphs/table/columns.h"

#include <stdio.h>

#include "graphs/table/ends.h"

static const char *const MEASURES[] = {[GMR_CONTENTS_FRACTIONS] = "fractions",
                                       [GMR_CONTENTS_TIMES] = "dates or times",
                                       [GMR_CONTENTS_FLAGS] = "true and false"};

static gmr_scratch option_for(int source, int target, int weight) {
  gmr_scratch option;
  snprintf(option.text, sizeof option.text, weight == GMR_NO_COLUMN ? "%d,%d" : "%d,%d,%d",
           (short)(source + 1), (short)(target + 1), (short)(weight + 1));
  return option;
}

static gmr_scratch option_to_weigh(const gmr_columns *columns, int weight) {
  return option_for(columns->source, columns->target, weight);
}

static bool is_spare(const gmr_table *table, const gmr_columns *columns, int column) {
  return column >= table->first && column != columns->source && column != columns->target &&
         column != columns->weight && column != columns->direction;
}

// ---- The weight ----

// The next spare column after `after` that has numbers, and is named at least so like a weight.
static int next_numbers(const gmr_table *table, const gmr_columns *columns, int after, int rank) {
  for (int column = after + 1; column < table->count; column++) {
    const gmr_table_column *own = &table->columns[column];
    bool numbers = own->numeric || (own->mostly_numeric && gmr_weight_rank(&own->name));
    if (is_spare(table, columns, column) && numbers && own->contents != GMR_CONTENTS_TIMES &&
        !gmr_names_no_weight(&own->name) && gmr_weight_rank(&own->name) >= rank) {
      return column;
    }
  }
  return GMR_NO_COLUMN;
}

static int find_named_weight(const gmr_table *table, const gmr_columns *columns) {
  int found = GMR_NO_COLUMN;
  int best = GMR_LIKE_A_WEIGHT;
  for (int column = 0; column < table->count; column++) {
    int rank = is_spare(table, columns, column) ? gmr_weight_rank(&table->columns[column].name) : 0;
    if (rank <= best) continue;
    found = column;
    best = rank;
  }
  return found;
}

static bool doubt_spoilt_numbers(const gmr_table *table, const gmr_columns *columns,
                                 gmr_doubts *doubts) {
  for (int column = 0; column < table->count; column++) {
    const gmr_table_column *own = &table->columns[column];
    bool lasts =
        own->contents == GMR_CONTENTS_TIMES && gmr_name_has(&own->name, "duration elapsed");
    if (!is_spare(table, columns, column) || !(own->mostly_numeric || own->has_units || lasts) ||
        gmr_names_no_weight(&own->name)) {
      continue;
    }
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s is not %s numbers, so every edge weighs 1 (--columns %s); to weigh by it, "
                  "mend it and give --columns %s",
                  gmr_column_called(table, column).text, own->mostly_numeric ? "all" : "plain",
                  option_to_weigh(columns, GMR_NO_COLUMN).text,
                  option_to_weigh(columns, column).text);
    return true;
  }
  return false;
}

// A "time" may be how long an edge takes, unless its numbers are as large as timestamps.
static void doubt_time(const gmr_table *table, const gmr_columns *columns, gmr_doubts *doubts) {
  for (int column = 0; column < table->count; column++) {
    const gmr_table_column *own = &table->columns[column];
    if (!is_spare(table, columns, column) || !own->numeric || own->like_timestamps ||
        own->contents == GMR_CONTENTS_TIMES || !gmr_name_is(&own->name, "time")) {
      continue;
    }
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s is not read as the weight, so every edge weighs 1 (--columns %s); if it is "
                  "one, give --columns %s",
                  gmr_column_called(table, column).text,
                  option_to_weigh(columns, GMR_NO_COLUMN).text,
                  option_to_weigh(columns, column).text);
    return;
  }
}

// With no column named as the weight, takes the only one that is named like it, or the only other
// one of numbers.
static void infer_weight(const gmr_table *table, gmr_columns *columns, gmr_doubts *doubts) {
  int rank = GMR_LIKE_A_WEIGHT;
  int found = next_numbers(table, columns, -1, rank);
  if (found == GMR_NO_COLUMN) found = next_numbers(table, columns, -1, --rank);
  if (found == GMR_NO_COLUMN) {
    if (!doubt_spoilt_numbers(table, columns, doubts)) doubt_time(table, columns, doubts);
    return;
  }
  int another = next_numbers(table, columns, found, rank);
  if (another != GMR_NO_COLUMN) {
    gmr_add_doubt(
        doubts, GMR_NOTE_UNREADABLE, NULL,
        "either %s or %s could be the weight (choose with --columns %s or %s, or none with %s)",
        gmr_column_called(table, found).text, gmr_column_called(table, another).text,
        option_to_weigh(columns, found).text, option_to_weigh(columns, another).text,
        option_to_weigh(columns, GMR_NO_COLUMN).text);
    return;
  }
  columns->weight = found;
  if (!table->named && table->count == 3) return;
  if (rank && next_numbers(table, columns, -1, 0) == GMR_NO_COLUMN) return;
  gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                "%s is read as the weight; --columns chooses another, and --columns %s none",
                gmr_column_called(table, found).text, option_to_weigh(columns, GMR_NO_COLUMN).text);
}

// A second weight for the way back, as routing tables have, is one that no reading uses.
static void doubt_way_back(const gmr_table *table, const gmr_columns *columns, gmr_doubts *doubts) {
  for (int back = -1; (back = next_numbers(table, columns, back, 0)) != GMR_NO_COLUMN;) {
    if (!gmr_name_has(&table->columns[back].name, "reverse rev back backward inverse")) continue;
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s is not used: each row is one edge, which weighs its %s%s; for both ways, "
                  "export a row for each, or accept this with --columns %s",
                  gmr_column_called(table, back).text,
                  gmr_column_called(table, columns->weight).text,
                  table->columns[columns->weight].negative
                      ? ", even if that is negative (--min-weight 0 drops those)"
                      : "",
                  option_to_weigh(columns, columns->weight).text);
    return;
  }
}

// The first of two columns that are named alike as weights was taken for its place alone.
static void doubt_rival_weight(const gmr_table *table, const gmr_columns *columns,
                               gmr_doubts *doubts) {
  int rank = gmr_weight_rank(&table->columns[columns->weight].name);
  int rival = next_numbers(table, columns, columns->weight, rank);
  if (rival == GMR_NO_COLUMN) return;
  gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                "%s is read as the weight (--columns %s); to weigh by %s, give --columns %s",
                gmr_column_called(table, columns->weight).text,
                option_to_weigh(columns, columns->weight).text,
                gmr_column_called(table, rival).text, option_to_weigh(columns, rival).text);
}

// The third of three columns is the weight, unless it holds what no weight is. With no name to say
// what else it is, that is worth a warning.
static void weigh_by_place(const gmr_table *table, int third, bool wanted, gmr_columns *columns,
                           gmr_doubts *doubts) {
  const gmr_table_column *own = &table->columns[third];
  bool unfit = own->contents == GMR_CONTENTS_TIMES || own->contents == GMR_CONTENTS_FLAGS;
  if (!unfit || gmr_weight_rank(&own->name)) columns->weight = third;
  if (!wanted) return;
  gmr_scratch none = option_to_weigh(columns, GMR_NO_COLUMN);
  if (unfit && !table->named) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s holds %s, so every edge weighs 1; to accept this, give --columns %s",
                  gmr_column_called(table, third).text, MEASURES[own->contents], none.text);
  } else if (unfit) {
    doubt_spoilt_numbers(table, columns, doubts);
  } else if (own->numeric && gmr_names_no_weight(&own->name)) {
    gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                  "%s is read as the weight; to use none, give --columns %s",
                  gmr_column_called(table, third).text, none.text);
  }
}

static void choose_weight(const gmr_table *table, const gmr_end_choice *ends, bool wanted,
                          gmr_columns *columns, gmr_doubts *doubts) {
  int third = (columns->source && columns->target ? table->first : 0) + 2;
  if (!ends->plainly_named && table->count == third + 1 && is_spare(table, columns, third)) {
    weigh_by_place(table, third, wanted, columns, doubts);
    return;
  }
  columns->weight = find_named_weight(table, columns);
  if (wanted && columns->weight != GMR_NO_COLUMN) doubt_rival_weight(table, columns, doubts);
  if (wanted && columns->weight == GMR_NO_COLUMN) infer_weight(table, columns, doubts);
  if (wanted && columns->weight != GMR_NO_COLUMN) doubt_way_back(table, columns, doubts);
}

// ---- The ends ----

static void doubt_ends(const gmr_table *table, const gmr_end_choice *ends,
                       const gmr_columns *columns, gmr_doubts *doubts) {
  gmr_ends rival = ends->rival;
  if (rival.source == GMR_NO_COLUMN) return;
  gmr_columns other = {table->count, rival.source, rival.target, GMR_NO_COLUMN, GMR_NO_COLUMN};
  bool keeps_weight = columns->weight != GMR_NO_COLUMN && is_spare(table, &other, columns->weight);
  int weight = keeps_weight                       ? columns->weight
               : table->count - table->first <= 3 ? next_numbers(table, &other, -1, 0)
                                                  : GMR_NO_COLUMN;
  gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                "%s and %s are read as the ends (--columns %s); if %s and %s are, since %s, give "
                "--columns %s",
                gmr_column_called(table, columns->source).text,
                gmr_column_called(table, columns->target).text,
                option_to_weigh(columns, columns->weight).text,
                gmr_column_called(table, rival.source).text,
                gmr_column_called(table, rival.target).text, ends->cause,
                option_to_weigh(&other, weight).text);
}

// The two ends are mostly the same kind of thing.
static void doubt_kinds(const gmr_table *table, const gmr_columns *columns, gmr_doubts *doubts) {
  bool source = gmr_holds_measures(table, columns->source);
  if (source == gmr_holds_measures(table, columns->target)) return;
  int odd = source ? columns->source : columns->target;
  gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                "%s is read as an end, though it holds %s, and the other end does not; if they are "
                "ids, say so with --columns %s, and otherwise export a list of edges without them",
                gmr_column_called(table, odd).text, MEASURES[table->columns[odd].contents],
                option_to_weigh(columns, columns->weight).text);
}

// The "(Person)" of ":START_ID(Person)".
static gmr_span group_of(const gmr_table_column *column) {
  gmr_span name = column->written;
  const char *bracket =
      gmr_span_ends(name, ")") ? memchr(name.begin, '(', gmr_span_size(name)) : NULL;
  return (gmr_span){bracket ? bracket : name.end, name.end};
}

// Whether two more columns name the table that each end is from, and name different ones.
static bool has_groups(const gmr_table *table) {
  int count = (int)gmr_min(table->count, GMR_COMPARED_COLUMNS);
  for (int a = 0; a < count; a++) {
    for (int b = a + 1; b < count; b++) {
      gmr_pair pair = gmr_pair_names(&table->columns[a].name, &table->columns[b].name);
      if (pair.kind && gmr_name_has(&pair.stem, "dataset table") &&
          memcmp(table->values[a], table->values[b], sizeof table->values[a]) != 0) {
        return true;
      }
    }
  }
  return false;
}

// Two sets of records that are each numbered from 1 would run together.
static void doubt_groups(const gmr_table *table, const gmr_columns *columns, gmr_doubts *doubts) {
  const gmr_table_column *source = &table->columns[columns->source];
  const gmr_table_column *target = &table->columns[columns->target];
  if (!table->named || source->contents != GMR_CONTENTS_INTEGERS ||
      target->contents != GMR_CONTENTS_INTEGERS) {
    return;
  }
  gmr_span groups[] = {group_of(source), group_of(target)};
  bool apart = !gmr_span_empty(groups[0]) && !gmr_same_text(groups[0], groups[1]);
  if (!apart && !has_groups(table)) return;
  gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                "the ids in %s and %s are from different tables, yet equal ids are one vertex; "
                "give each table's ids a prefix, or accept this with --columns %s",
                gmr_column_called(table, columns->source).text,
                gmr_column_called(table, columns->target).text,
                option_to_weigh(columns, columns->weight).text);
}

// In "id,parent,length" the ids may count up as row numbers do, but no two ends would be left.
static bool needs_first_column(const gmr_table *table) {
  if (table->count != 3 || !gmr_name_is(&table->columns[0].name, "id x")) return false;
  const gmr_table_column *last = &table->columns[2];
  return table->columns[1].contents == GMR_CONTENTS_INTEGERS && last->numeric &&
         (last->contents == GMR_CONTENTS_FRACTIONS || gmr_weight_rank(&last->name));
}

void gmr_skip_index(gmr_table *table, bool indexed) {
  table->first = indexed && !needs_first_column(table);
}

bool gmr_lists_vertices(const gmr_table *table) {
  int id = table->first;
  if (id && gmr_names_id(&table->columns[0].name)) id = 0;
  if (id >= table->count || !gmr_names_id(&table->columns[id].name) ||
      gmr_distinct_values(table, id) < table->rows) {
    return false;
  }
  for (int column = 0; column < table->count; column++) {
    if (gmr_name_is(&table->columns[column].name, "label name")) return true;
  }
  return false;
}

bool gmr_guess_columns(gmr_table *table, bool weights, gmr_columns *columns, gmr_doubts *doubts) {
  bool weighed = columns->weight != GMR_NO_COLUMN;
  if (weighed && columns->weight < table->count) {  // which rules it out as an end
    table->columns[columns->weight].name = gmr_name_of(gmr_span_of("weight"));
    table->columns[columns->weight].contents = GMR_CONTENTS_FRACTIONS;
  }
  gmr_end_choice ends = {{columns->source, columns->target}, {GMR_NO_COLUMN}, true};
  if (columns->source == GMR_NO_COLUMN) ends = gmr_ends_by_name(table);
  if (ends.taken.source == GMR_NO_COLUMN) {
    bool vertices = gmr_lists_vertices(table);
    if (vertices && table->count > 3) return false;
    ends = gmr_ends_by_contents(table);
    if (vertices && ends.rival.source == GMR_NO_COLUMN) {
      gmr_add_doubt(doubts, GMR_NOTE_WARNING, NULL,
                    "the rows are read as edges, but are named like a table of vertices; if they "
                    "are one, give this file to --vertices");
    }
  }
  if (ends.taken.source == GMR_NO_COLUMN) return false;
  columns->source = ends.taken.source;
  columns->target = ends.taken.target;
  if (!weighed) choose_weight(table, &ends, weights, columns, doubts);
  doubt_ends(table, &ends, columns, doubts);
  if (!ends.plainly_named && ends.rival.source == GMR_NO_COLUMN) {
    doubt_kinds(table, columns, doubts);
  }
  doubt_groups(table, columns, doubts);
  return true;
}

gmr_scratch gmr_suggest_columns(const gmr_table *table, int first) {
  gmr_ends ends = gmr_likeliest_ends(table, first);
  if (ends.source == GMR_NO_COLUMN) return (gmr_scratch){"SOURCE,TARGET"};
  gmr_columns columns = {table->count, ends.source, ends.target, GMR_NO_COLUMN, GMR_NO_COLUMN};
  int weight = find_named_weight(table, &columns);
  if (weight == GMR_NO_COLUMN && columns.target == columns.source + 1) {
    weight = next_numbers(table, &columns, columns.target, 0);
  }
  return option_to_weigh(&columns, weight);
}
