// A warning is a line "PLACE: warning: TEXT", and then any lines "PLACE: note: TEXT". Each may be
// followed by an excerpt of the source.
#include "host/jobs/warnings.h"

static const char *find(gmr_span text, const char *part) {
  return memmem(text.begin, gmr_span_size(text), part, strlen(part));
}

bool gmr_names_our_header(gmr_span text) {
  const char *colon = find(text, ": ");
  return find((gmr_span){text.begin, colon ? colon : text.end}, "include/graphmr/") != NULL;
}

static bool tells_of_inlining(gmr_span line) {
  gmr_span words = gmr_trim(line);
  return gmr_span_starts(words, "In file included from ") ||
         gmr_span_starts(words, "In function ") || gmr_span_starts(words, "inlined from ") ||
         find(line, ": In function ") || gmr_span_starts(line, "                 from ") ||
         (find(line, " generated.") && !find(line, ":"));
}

// Our own warnings are attributes of functions whose names would mean nothing to the user.
static gmr_span text_of(gmr_span line) {
  static const char *const leads[] = {"attribute warning: ", "' attribute: ", ": warning: "};
  const char *option = find(line, " [-Wattribute-warning]");
  for (size_t i = 0; i < GMR_LENGTH(leads); i++) {
    const char *lead = find(line, leads[i]);
    if (lead) {
      return (gmr_span){lead + strlen(leads[i]), option && option > lead ? option : line.end};
    }
  }
  return line;
}

typedef struct {
  gmr_buffer lines;  // each after a line end
  gmr_span first;    // as the compiler wrote it
  gmr_span text;     // until it has been given a place
  bool in_header;    // the last place is in one of ours
} warning;

static void put_line(warning *one, gmr_span start, const char *middle, gmr_span end) {
  gmr_put_format(&one->lines, "\n%.*s%s%.*s", (int)gmr_span_size(start), start.begin, middle,
                 (int)gmr_span_size(end), end.begin);
}

static void finish(warning *one, gmr_buffer *warnings) {
  if (one->text.begin) put_line(one, one->first, "", gmr_span_of(""));
  gmr_span lines = gmr_buffer_span(&one->lines);
  lines.begin += one->lines.size > 0;
  gmr_span shown = gmr_buffer_span(warnings);
  if (!gmr_span_empty(lines) &&
      !memmem(shown.begin, gmr_span_size(shown), lines.begin, gmr_span_size(lines))) {
    if (warnings->size > 0) gmr_put_char(warnings, '\n');
    gmr_put_bytes(warnings, lines.begin, gmr_span_size(lines));
  }
  warnings->failed |= one->lines.failed;
  free(one->lines.data);
  *one = (warning){0};
}

void gmr_put_warnings(gmr_buffer *warnings, gmr_span printed) {
  warning one = {0};
  for (gmr_span line; gmr_take_line(&printed, &line);) {
    const char *place_end = find(line, ": warning: ");
    if (place_end) {
      finish(&one, warnings);
      one.first = line;
      one.text = text_of(line);
    } else {
      place_end = find(line, ": note: ");
    }
    if (place_end) one.in_header = gmr_names_our_header(line);
    if (one.in_header || tells_of_inlining(line)) continue;
    if (place_end && one.text.begin) {
      put_line(&one, (gmr_span){line.begin, place_end}, ": warning: ", one.text);
      one.text = (gmr_span){0};
    } else {
      put_line(&one, line, "", gmr_span_of(""));
    }
  }
  finish(&one, warnings);
}
