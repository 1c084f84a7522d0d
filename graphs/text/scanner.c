#include "graphs/text/scanner.h"

#include "base/number.h"

// A row is scanned only if this much text follows its start, and the start of each of its words.
enum { LOOKAHEAD = 128, LONGEST_WEIGHT = 40, LONGEST_WORD = GMR_MAX_ID_SIZE / 4 };

enum { LONGEST_NAME = LOOKAHEAD / 2 };  // that is compared whole

// Stands for the source of the row before, until that has its number.
static const uint32_t AS_BEFORE = UINT32_MAX;

static int columns_before(const gmr_row_layout *layout) {
  return layout->columns.source - (layout->prefix != 0);
}

static int columns_after(const gmr_row_layout *layout) {
  const gmr_columns *columns = &layout->columns;
  return columns->count - (columns->target + 1) - (columns->weight != GMR_NO_COLUMN);
}

bool gmr_can_scan(const gmr_part *part, const gmr_row_layout *layout) {
  const gmr_columns *columns = &layout->columns;
  char delimiter = layout->splitter.delimiter;
  return !(part->reader->builder.interner && layout->indexed) &&
         !part->reader->options->drop_zeros && !layout->skew && !layout->splitter.braces &&
         !layout->splitter.wrapped && !layout->ruled && columns->direction == GMR_NO_COLUMN &&
         columns->target == columns->source + 1 &&
         (columns->weight == GMR_NO_COLUMN || columns->weight == columns->target + 1) &&
         columns_after(layout) >= 0 && !gmr_is_digit(delimiter) && delimiter != '"';
}

// ---- Fields ----

// Reads up to 15 digits with no leading zero. Anything else gives a value that no id has.
GMR_SPECIALISED uint64_t scan_integer(const char **at) {
  static const uint32_t tens[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 0};
  uint64_t value = 0;
  int count = gmr_scan_eight_digits(*at, &value);
  if (count == 8) {
    uint64_t low = 0;
    int more = gmr_scan_eight_digits(*at + 8, &low);
    value = more == 8 ? UINT64_MAX : value * tens[more] + (more ? low : 0);
    count += more;
  }
  bool plain = (count > 0) & ((**at != '0') | (count == 1));
  *at += count;
  return plain ? value : UINT64_MAX;
}

GMR_SPECIALISED bool scan_delimiter(const char **at, const gmr_splitter *splitter) {
  char c = *(*at)++;
  return c == splitter->delimiter || (c == '\t' && splitter->runs);
}

GMR_SPECIALISED bool scan_line_end(const char **at) {
  if (**at == '\n') return ++*at;
  *at += **at == ' ';
  *at += **at == '\r';
  return *(*at)++ == '\n';
}

typedef signed char bytes __attribute__((vector_size(16)));
typedef char flags __attribute__((vector_size(16)));

// A bit for each of 16 bytes that is `stop` or a control character; or, if `strict`, anything but
// visible ASCII.
GMR_SPECIALISED uint32_t stops_at(const char *at, bytes stop, bool strict) {
  bytes text;
  memcpy(&text, at, sizeof text);
  flags stops = (flags)((strict ? text <= ' ' : (text & ~0x1F) == 0) | (text == stop));
#ifdef __SSE2__
  return (uint32_t)__builtin_ia32_pmovmskb128(stops);
#else
  uint32_t bits = 0;
  for (int i = 0; i < 16; i++) bits |= (uint32_t)(stops[i] & 1) << i;
  return bits;
#endif
}

// What the scanning of a row goes by.
typedef struct {
  const gmr_row_layout *layout;
  int before;  // how many columns to pass over
  int after;
  bytes delimiter;
  uint64_t doubtful_starts;
  const char *limit;  // which no search passes
} scan;

// Moves to the next stop. False if that is too far.
GMR_SPECIALISED bool scan_until(const scan *row, const char **at, bytes stop, bool strict) {
  const char *start = *at;
  if (start >= row->limit) return false;
  uint32_t stops = stops_at(start, stop, strict);
  for (size_t step = sizeof stop; !stops; step = 2 * sizeof stop) {
    *at += step;
    if (*at >= row->limit || *at - start > LONGEST_WORD) return false;
    stops = stops_at(*at, stop, strict) | stops_at(*at + sizeof stop, stop, strict) << 16;
  }
  *at += __builtin_ctz(stops);
  return true;
}

// Reads a field that stands for itself: not empty, and with nothing to trim, unescape or recode.
GMR_SPECIALISED bool scan_word(const scan *row, const char **at, gmr_span *word) {
  if (**at == '#' && row->before && row->layout->splitter.runs) return false;  // may be a remark
  bool quoted = **at == '"';
  bytes stop = row->delimiter;
  if (quoted) {
    stop = (bytes){0} + '"';
    if (*++*at == '\'') return false;  // may guard a formula
  }
  const char *begin = *at;
  if (!scan_until(row, at, stop, true)) return false;
  if (**at != (char)stop[0] && (**at & ~0x1F)) {
    const char *unusual = *at;
    if (!scan_until(row, at, stop, false) || !gmr_is_utf8((gmr_span){unusual, *at})) return false;
    bool may_need_trimming = (*begin == ' ') | (*begin == '\xC2') | (((*at)[-1] & 0x7F) == ' ');
    if (may_need_trimming &&
        gmr_span_size(gmr_trim((gmr_span){begin, *at})) != (size_t)(*at - begin)) {
      return false;
    }
  }
  *word = (gmr_span){begin, *at};
  return *at > begin && (!quoted || *(*at)++ == '"');
}

// ---- Rows ----

// A bit for the low six bits of each character that may start what is not an edge.
static uint64_t doubtful_starts(const gmr_row_layout *layout) {
  uint64_t bits = 1ULL << (0xEF & 63);
  for (const char *mark = layout->comments; *mark; mark++) bits |= 1ULL << (*mark & 63);
  if (gmr_span_empty(layout->first_name)) return bits;
  return bits | 1ULL << ('"' & 63) | 1ULL << (*layout->first_name.begin & 63);
}

// Whether a row might be a comment, the start of a joined file, or the header again.
GMR_SPECIALISED bool may_be_no_edge(const char *at, const gmr_row_layout *layout) {
  for (const char *mark = layout->comments; *mark; mark++) {
    if (*at == *mark) return true;
  }
  if (*at == '\xEF' && at[1] == '\xBB') return true;
  at += *at == '"';
  size_t size = gmr_min(gmr_span_size(layout->first_name), LONGEST_NAME);
  size_t same = 0;
  while (same < size && at[same] == layout->first_name.begin[same]) same++;
  return size && same == size &&
         (size == LONGEST_NAME || at[size] == '"' ||
          layout->splitter.ends_field[(unsigned char)at[size]]);
}

GMR_SPECIALISED bool scan_row_start(const scan *row, const char **at, bool words) {
  const gmr_row_layout *layout = row->layout;
  if (layout->prefix && (*(*at)++ != layout->prefix || *(*at)++ != ' ')) return false;
  if ((words || row->before) && row->doubtful_starts >> (**at & 63) & 1 &&
      may_be_no_edge(*at, layout)) {
    return false;
  }
  gmr_span unused;
  for (int column = 0; column < row->before; column++) {
    if (!scan_word(row, at, &unused) || !scan_delimiter(at, &layout->splitter)) return false;
  }
  return true;
}

GMR_SPECIALISED bool scan_row_end(const scan *row, const char **at) {
  gmr_span unused;
  for (int column = 0; column < row->after; column++) {
    if (!scan_delimiter(at, &row->layout->splitter) || !scan_word(row, at, &unused)) return false;
  }
  return scan_line_end(at);
}

// Both ids of a row, as numbers or as words.
typedef struct {
  uint64_t least;
  uint64_t range;
  uint64_t numbers[2];
  gmr_span words[2];
  gmr_span source_field;  // as it was last written, up to the target
  bool repeated;          // so the first word is not set
} scanned_ends;

GMR_SPECIALISED bool scan_numbers(const scan *row, const char **at, scanned_ends *ends) {
  ends->numbers[0] = scan_integer(at);
  if (ends->numbers[0] - ends->least >= ends->range ||
      !scan_delimiter(at, &row->layout->splitter)) {
    return false;
  }
  ends->numbers[1] = scan_integer(at);
  return ends->numbers[1] - ends->least < ends->range;
}

// Texts that differ mostly do so at their ends.
GMR_SPECIALISED bool repeats(const scan *row, const char *at, gmr_span prefix) {
  size_t size = gmr_span_size(prefix);
  if (!size || row->limit - at < (ptrdiff_t)size) return false;
  size_t last = gmr_max(size, 8) - 8;
  uint64_t differences = gmr_bits_of(at + last, 8) ^ gmr_bits_of(prefix.begin + last, 8);
  if (differences << 8 * (last + 8 - size)) return false;
  for (size_t i = 0; i < last; i += 8) {
    if (gmr_bits_of(at + i, 8) != gmr_bits_of(prefix.begin + i, 8)) return false;
  }
  return true;
}

// Files often keep a vertex's edges together, and its id is then looked up once.
GMR_SPECIALISED bool scan_words(const scan *row, const char **at, scanned_ends *ends) {
  const char *start = *at;
  ends->repeated = repeats(row, start, ends->source_field);
  if (ends->repeated) {
    *at += gmr_span_size(ends->source_field);
  } else if (scan_word(row, at, &ends->words[0]) && scan_delimiter(at, &row->layout->splitter)) {
    ends->source_field = (gmr_span){start, *at};
  } else {
    return false;
  }
  return scan_word(row, at, &ends->words[1]);
}

GMR_SPECIALISED bool intern_ends(gmr_interner *interner, gmr_intern_batch *batch,
                                 const scanned_ends *ends, const gmr_block *block) {
  uint32_t *source = &block->sources[block->count];
  *source = AS_BEFORE;
  return (ends->repeated || gmr_intern_padded(interner, batch, ends->words[0], source)) &&
         gmr_intern_padded(interner, batch, ends->words[1], &block->targets[block->count]);
}

static bool copy_repeated_sources(gmr_part *part, uint32_t *sources, uint32_t count) {
  if (!gmr_intern_flush(part->reader->builder.interner, &part->batch)) return false;
  for (uint32_t i = 0, before = 0; i < count; i++) {
    uint32_t repeated = -(uint32_t)(sources[i] == AS_BEFORE);
    sources[i] = before = sources[i] & (before | ~repeated);
  }
  return true;
}

// Finds a weight that is not a small integer. It must start and end with a digit, or a minus.
static bool find_real(const char *at, const gmr_splitter *splitter, gmr_span *text) {
  *text = (gmr_span){at, at};
  while (gmr_span_size(*text) < LONGEST_WEIGHT &&
         !splitter->ends_field[(unsigned char)*text->end]) {
    text->end++;
  }
  return (gmr_is_digit(*at) || *at == '-') && gmr_is_digit(text->end[-1]);
}

// Scans the rest of a row into the block's next weight. False if that cannot hold it.
GMR_SPECIALISED bool scan_weight(gmr_part *part, const scan *row, const char **at,
                                 const gmr_block *block, bool wanted) {
  const gmr_row_layout *layout = row->layout;
  if (!scan_delimiter(at, &layout->splitter)) return false;
  const char *start = *at;
  uint64_t whole = scan_integer(at);
  double weight = (double)(int64_t)whole;
  bool small = whole <= 1U << 24 && scan_row_end(row, at);
  if (!small) {
    gmr_span text;
    if (!find_real(start, &layout->splitter, &text)) return false;
    *at = text.end;
    if (!scan_row_end(row, at)) return false;
    weight = gmr_part_weight(part, text, layout->notation) + 0.0;
  }
  gmr_set_weight(block->weights, block->weight_size, block->count, weight);
  return !wanted || (small && block->weight_size) || gmr_weight_size(weight) <= block->weight_size;
}

GMR_SPECIALISED bool scan_rows_as(gmr_part *part, gmr_span *rest, scan row, gmr_interner *interner,
                                  bool weighted, uint32_t weight_size) {
  const gmr_row_layout *layout = row.layout;
  gmr_span lines = *rest;
  row.delimiter += (signed char)layout->splitter.delimiter;
  row.doubtful_starts = doubtful_starts(layout);
  row.limit = lines.end - LOOKAHEAD;
  gmr_block block = *part->edges.last;
  block.weight_size = weight_size;
  scanned_ends ends = {layout->indexed,
                       layout->indexed ? layout->index_count : part->reader->builder.id_limit};
  bool wanted = !part->reader->options->ignore_weights;
  uint64_t greatest = 0;
  bool any_repeated = false;
  for (; block.count < block.capacity && lines.begin < row.limit; block.count++) {
    const char *at = lines.begin;
    if (!scan_row_start(&row, &at, interner) ||
        !(interner ? scan_words(&row, &at, &ends) : scan_numbers(&row, &at, &ends)) ||
        !(weighted ? scan_weight(part, &row, &at, &block, wanted) : scan_row_end(&row, &at))) {
      break;
    }
    if (!interner) {
      block.sources[block.count] = (uint32_t)ends.numbers[0];
      block.targets[block.count] = (uint32_t)ends.numbers[1];
      greatest = gmr_max(greatest, gmr_max(ends.numbers[0], ends.numbers[1]));
    } else if (!intern_ends(interner, &part->batch, &ends, &block)) {
      return false;
    }
    any_repeated |= ends.repeated;
    lines.begin = at;
  }
  uint32_t first = part->edges.last->count;
  if (block.count == first) return true;
  part->id_end = gmr_max(part->id_end, greatest + 1);
  part->entries += block.count - first;
  part->weighted |= weighted && wanted;
  part->edges.last->count = block.count;
  *rest = lines;
  return !any_repeated || copy_repeated_sources(part, block.sources + first, block.count - first);
}

bool gmr_scan_rows(gmr_part *part, gmr_span *rest, const gmr_row_layout *layout) {
  if (gmr_span_size(*rest) < LOOKAHEAD) return true;
  gmr_interner *interner = part->reader->builder.interner;
  uint32_t size = part->edges.last->weight_size;
  bool weighted = layout->columns.weight != GMR_NO_COLUMN;
  scan wide = {layout, columns_before(layout), columns_after(layout)};
  if (interner) return scan_rows_as(part, rest, wide, interner, weighted, size);
  if (wide.before || wide.after) return scan_rows_as(part, rest, wide, NULL, weighted, size);
  scan narrow = {layout};
  if (!weighted) return scan_rows_as(part, rest, narrow, NULL, false, 0);
  if (size == 0) return scan_rows_as(part, rest, narrow, NULL, true, 0);
  if (size == sizeof(float)) return scan_rows_as(part, rest, narrow, NULL, true, sizeof(float));
  return scan_rows_as(part, rest, narrow, NULL, true, sizeof(double));
}
