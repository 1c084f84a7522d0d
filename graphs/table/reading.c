#include "graphs/table/reading.h"

#include "graphs/table/punctuation.h"
#include "graphs/table/shapes.h"

// Where the rows start: after the heading, but before any comment that might be one of them.
static gmr_span find_body(const gmr_sample *sample, const gmr_heading *heading) {
  const char *start = gmr_span_empty(heading->names) ? sample->body : heading->names.end;
  if (heading->first_row > 0) start = sample->rows[heading->first_row - 1].end;
  return (gmr_span){start, sample->text.end};
}

static void read_as_lists(const gmr_read_options *options, const char *delimiters,
                          gmr_reading *reading) {
  reading->lists = true;
  reading->layout.splitter = gmr_splitter_for(delimiters);
  reading->layout.marked = options->comments ? GMR_MARKED_IS_COMMENT : GMR_MARKED_IS_UNCLEAR;
}

static void start_reading(const gmr_sample *sample, gmr_reading *reading) {
  reading->heading = (gmr_heading){.names = {sample->text.begin, sample->text.begin}};
  reading->layout = (gmr_row_layout){.splitter = sample->splitter,
                                     .comments = sample->comments,
                                     .ruled = sample->ruled,
                                     .undirected = sample->says_undirected};
  reading->lists = reading->maybe_lists = false;
  reading->body = find_body(sample, &reading->heading);
  reading->doubts.count = 0;
  reading->refused_at = NULL;
}

// Whether the delimiter stands between ids, and not within each of them as in "a;1 b;2".
static bool separates_ids(const gmr_sample *sample) {
  bool spaced = false;
  for (size_t row = 0; row < sample->count; row++) {
    for (gmr_span rest = gmr_trim(sample->rows[row]); !gmr_span_empty(rest);) {
      gmr_span word = gmr_take_word(&rest);
      if (!gmr_span_has(word, sample->delimiter) || word.end[-1] == sample->delimiter) return true;
      spaced |= !gmr_span_empty(rest);
    }
  }
  return !spaced;
}

bool gmr_make_list_reading(const gmr_sample *sample, const gmr_read_options *options,
                           gmr_reading *reading) {
  start_reading(sample, reading);
  if (options->header == GMR_YES && sample->count) {
    reading->heading.first_row = 1;
    reading->body = find_body(sample, &reading->heading);
  }
  gmr_list_evidence found = gmr_find_lists(sample, reading->heading.first_row);
  gmr_span nested = gmr_find_nested_row(sample, reading->heading.first_row);
  if (!found.likelihood && !gmr_span_empty(nested)) {
    reading->refused_at = nested.begin;
    return gmr_fail(GMR_ERROR_INPUT,
                    "'%s' has more than a vertex and its neighbours; export a row for each edge",
                    gmr_excerpt_of(nested).text);
  }
  if (!found.likelihood && gmr_cuts_brackets(sample, reading->heading.first_row, 0)) {
    gmr_add_doubt(&reading->doubts, GMR_NOTE_WARNING, NULL,
                  "ids such as '%s' hold an unmatched bracket; if they were split, export them "
                  "between tabs, and give --delimiter",
                  gmr_excerpt_of(gmr_cell(sample, reading->heading.first_row, 0)).text);
  }
  if (gmr_find_square(sample, reading->heading.first_row, sample->width) == GMR_SURE) {
    gmr_add_doubt(&reading->doubts, GMR_NOTE_WARNING, NULL,
                  "each row is read as a vertex and its neighbours; if the rows are an adjacency "
                  "matrix, give --format matrix");
  }
  char own[] = {sample->delimiter, '\0'};
  bool by_own = options->delimiter ||
                (!found.likelihood && gmr_is_one_of(*own, ";|") && separates_ids(sample));
  read_as_lists(options, by_own ? own : found.likelihood ? found.delimiters : " ,", reading);
  return true;
}

bool gmr_make_reading(gmr_sample *sample, const gmr_read_options *options,
                      const gmr_columns *earlier, gmr_reading *reading) {
  gmr_heading *heading = &reading->heading;
  start_reading(sample, reading);
  gmr_find_heading(sample, options, earlier->count, heading, &reading->doubts);
  bool open = !heading->known && !options->columns;  // to other shapes than that of an edge list
  size_t first = gmr_span_empty(heading->names) ? 0 : heading->first_row;
  gmr_list_evidence lists = open ? gmr_find_lists(sample, first) : (gmr_list_evidence){0};
  if (lists.likelihood == GMR_SURE || (earlier->lists && lists.delimiters)) {
    if (!first) start_reading(sample, reading);
    read_as_lists(options, lists.delimiters, reading);
    reading->body = find_body(sample, heading);
    gmr_add_doubt(&reading->doubts, GMR_NOTE_DETECTED, NULL,
                  "each row is a vertex and its neighbours");
    return true;
  }
  bool remarked = heading->known && !heading->first_row;
  if (!remarked && gmr_unwrap_sample(sample, options->delimiter)) {
    start_reading(sample, reading);
    gmr_find_heading(sample, options, true, heading, &reading->doubts);
  }
  reading->layout.splitter = sample->splitter;
  reading->body = find_body(sample, heading);
  reading->maybe_lists = lists.likelihood;
  if (reading->maybe_lists) {
    gmr_add_doubt(&reading->doubts, GMR_NOTE_WARNING, NULL,
                  "each row is read as one edge; if it is a vertex and its neighbours, give "
                  "--format adjacency%s",
                  first ? " --header" : "");
  }
  return gmr_lay_out_edges(sample, options, earlier, reading);
}
