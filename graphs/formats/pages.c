// A web crawl: a line "n m", then n lines "id url", then m lines "source target".
#include "base/number.h"
#include "graphs/formats/format.h"
#include "graphs/text/rows.h"

static bool recognise(const gmr_source *source) {
  gmr_span rest = source->text;
  gmr_span line;
  uint64_t counts[2];
  uint64_t id = 0;
  if (!gmr_take_content(&rest, "#", &line) || gmr_parse_counts(line, counts, 2) != 2) return false;
  if (!gmr_take_content(&rest, "#", &line) || !gmr_parse_unsigned(gmr_take_word(&line), &id)) {
    return false;
  }
  gmr_span url = gmr_take_word(&line);
  return gmr_span_has(url, '/') || gmr_span_starts(url, "www.");
}

static bool read_pages(gmr_reader *reader) {
  if (!gmr_read_alone(reader)) return true;
  gmr_span rest = reader->source->text;
  gmr_span header;
  uint64_t counts[2];
  if (!gmr_take_content(&rest, "#", &header) || gmr_parse_counts(header, counts, 2) != 2) {
    return gmr_fail_at(reader->source, header.begin,
                       "expected the numbers of pages and links, but found '%s'",
                       gmr_excerpt_of(header).text);
  }
  gmr_span pages = {rest.begin, rest.begin};
  uint64_t found = 0;
  for (gmr_span line; found < counts[0] && gmr_take_content(&rest, "#", &line); found++) {
    gmr_span id = gmr_take_word(&line);
    gmr_add_label(reader, id, (gmr_field){.text = gmr_trim(line)});
  }
  pages.end = rest.begin;
  gmr_row_layout layout = gmr_plain_layout(2, "#");
  uint64_t links = 0;
  reader->builder.said.listed = counts[0];
  return gmr_check_entries(reader, header.begin, counts[0], found, "pages") &&
         gmr_read_body(reader, pages, false, gmr_parse_vertex_rows, NULL, NULL) &&
         gmr_read_body(reader, rest, false, gmr_parse_edge_rows, &layout, &links) &&
         gmr_check_entries(reader, header.begin, counts[1], links, "links");
}

const gmr_format gmr_pages_format = {"pages", "", recognise, .read = read_pages,
                                     .yields_to_columns = true};
