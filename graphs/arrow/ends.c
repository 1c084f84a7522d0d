#include "graphs/arrow/ends.h"

#include <inttypes.h>
#include <math.h>

#include "base/number.h"
#include "graphs/text/fields.h"

// What is interned for an id.
typedef enum { ITS_TEXT, ITS_COUNT, ITS_REAL_KEY } spelling;

typedef struct {
  const gmr_id_column *column;
  const char *missing;
  bool has_words;  // among those that are missing, other than the empty one
  gmr_interner *interner;
  spelling spelling;
  // What the cells have shown.
  uint64_t greatest;  // a negative id is greater than any count
  bool fractions;
  bool rounded;
} numbering;

bool gmr_is_id_text(gmr_span text) {
  static const uint64_t ONES = 0x0101010101010101;
  size_t size = gmr_span_size(text);
  uint64_t odd = 0;  // has a top bit where a byte is 0, or is not ASCII
  for (size_t at = 0; size >= 8 && at < size; at += 8) {
    uint64_t word = gmr_bits_of(text.begin + gmr_min(at, size - 8), 8);
    odd |= word | (word - ONES);
  }
  if (size >= 4 && size < 8) {
    uint64_t word = gmr_bits_of(text.begin, 4) | gmr_bits_of(text.end - 4, 4) << 32;
    odd = word | (word - ONES);
  }
  for (size_t at = 0; size < 4 && at < size; at++) {
    odd |= (uint8_t)(text.begin[at] | (text.begin[at] - 1));
  }
  return size <= GMR_MAX_ID_SIZE &&
         (!(odd & ONES << 7) || (!gmr_span_has(text, '\0') && gmr_is_utf8(text)));
}

static bool fail_id(const numbering *all, uint64_t row, const char *fault) {
  return gmr_fail_cell(all->column->table, all->column->column, row, fault);
}

// An id that is missing leaves `id` with no start.
GMR_SPECIALISED bool take_id(const numbering *all, const gmr_arrow_piece *piece, uint64_t row,
                             gmr_span *id) {
  const gmr_arrow_type *type = &piece->chunk.field.type;
  gmr_arrow_cell cell = gmr_arrow_cell_at(&piece->chunk, row);
  row += piece->start;
  *id = (gmr_span){0};
  if (cell.state == GMR_CELL_BROKEN) {
    return gmr_fail_broken_cell(all->column->table, all->column->column, row);
  }
  if (cell.state == GMR_CELL_NULL ||
      (type->kind == GMR_ARROW_FLOATS && isnan(gmr_arrow_real(type, cell.bytes)))) {
    return gmr_is_listed(gmr_span_of(""), all->missing) ||
           fail_id(all, row,
                   "has an id that is missing; drop such rows, or give --missing '' to keep their "
                   "other ends as vertices");
  }
  gmr_arrow_scratch scratch;
  bool compared = all->has_words || (all->missing && gmr_span_empty(cell.bytes));
  if (!compared || !gmr_is_listed(gmr_arrow_text(type, cell.bytes, &scratch), all->missing)) {
    *id = cell.bytes;
  }
  return true;
}

// ---- Ids that index an array ----

// Returns the greatest.
static uint64_t copy_integers(gmr_arrow_type type, const char *values, const gmr_arrow_piece *piece,
                              uint32_t *numbers) {
  uint64_t greatest = 0;
  for (uint64_t row = piece->first; row < piece->last; row++) {
    uint64_t number = gmr_arrow_integer(&type, values + row * type.width);
    numbers[row] = (uint32_t)number;
    greatest = gmr_max(greatest, number);
  }
  return greatest;
}

// Stores each id as it is, in the hope that all are small.
static bool copy_small(void *state, gmr_arrow_piece piece) {
  numbering *all = state;
  const gmr_arrow_type *type = &piece.chunk.field.type;
  uint32_t *numbers = all->column->numbers + piece.start;
  double exact = type->width == 8 ? 0x1p53 : type->width == 4 ? 0x1p24 : 0x1p11;
  numbering seen = {0};
  const char *plain = all->has_words ? NULL : gmr_arrow_plain_values(&piece.chunk);
  if (plain && type->kind != GMR_ARROW_FLOATS) {
    seen.greatest = copy_integers(*type, plain, &piece, numbers);
    piece.first = piece.last;
  }
  for (uint64_t row = piece.first; row < piece.last; row++) {
    gmr_span id;
    if (!take_id(all, &piece, row, &id)) return false;
    numbers[row] = GMR_NO_END;
    if (!id.begin) continue;
    uint64_t number = UINT64_MAX;
    if (type->kind == GMR_ARROW_FLOATS) {
      double real = gmr_arrow_real(type, id);
      bool whole = fabs(real) < 0x1p63 && real == floor(real);
      if (whole) number = (uint64_t)(int64_t)real;
      seen.fractions |= !whole;
      seen.rounded |= fabs(real) >= exact && isfinite(real);
    } else {
      number = gmr_arrow_integer(type, id.begin);
    }
    numbers[row] = (uint32_t)number;
    seen.greatest = gmr_max(seen.greatest, number);
  }
#pragma omp critical(gmr_small_ids)
  {
    all->greatest = gmr_max(all->greatest, seen.greatest);
    all->fractions |= seen.fractions;
    all->rounded |= seen.rounded;
  }
  return true;
}

// ---- Ids that are interned ----

GMR_SPECIALISED gmr_span spell(spelling how, const gmr_arrow_type *type, gmr_span id,
                               gmr_arrow_scratch *scratch) {
  if (how == ITS_TEXT) return type->kind == GMR_ARROW_TEXT ? id : gmr_arrow_text(type, id, scratch);
  uint64_t key = how == ITS_COUNT
                     ? gmr_arrow_integer(type, id.begin)
                     : gmr_real_key(gmr_bits_of(&(double){gmr_arrow_real(type, id) + 0.0}, 8));
  return (gmr_span){scratch->text, gmr_print_signed(scratch->text, (int64_t)key)};
}

// Unless `wanted` is NULL, it passes over the rows that are not.
static bool intern_rows(const numbering *all, gmr_arrow_piece piece, const bool *wanted,
                        uint32_t *numbers) {
  const gmr_arrow_type *type = &piece.chunk.field.type;
  gmr_intern_batch batch = {0};
  gmr_arrow_scratch texts[GMR_INTERN_BATCH];
  for (uint64_t row = piece.first; row < piece.last; row++) {
    if (wanted && !wanted[row]) continue;
    gmr_span id;
    if (!take_id(all, &piece, row, &id)) return false;
    numbers[row] = GMR_NO_END;
    if (!id.begin) continue;
    if (type->kind == GMR_ARROW_TEXT && !gmr_is_id_text(id)) {
      return fail_id(all, piece.start + row,
                     "has an id that is not UTF-8, holds a zero byte, or is longer than 1 MiB");
    }
    if (type->kind == GMR_ARROW_BYTES && gmr_span_size(id) > GMR_MOST_ID_BYTES) {
      return fail_id(all, piece.start + row, "has an id of over 64 bytes; cast the ids to text");
    }
    id = spell(all->spelling, type, id, &texts[batch.count]);
    if (!gmr_intern(all->interner, &batch, id, &numbers[row])) return false;
  }
  return gmr_intern_flush(all->interner, &batch);
}

// Interns each entry of the dictionary that is used, once. If anything is amiss, the rows
// themselves will show where.
static bool intern_entries(const numbering *all, const gmr_arrow_piece *piece, uint32_t *numbers) {
  const gmr_arrow_chunk *chunk = &piece->chunk;
  const struct ArrowArray *dictionary = chunk->array->dictionary;
  uint64_t count = dictionary->length;
  bool *used = gmr_allocate_zeroed(count, sizeof *used);
  uint32_t *entries = gmr_allocate(count, sizeof *entries);
  bool ok = used && entries;
  bool allows_nulls = gmr_is_listed(gmr_span_of(""), all->missing);
  for (uint64_t row = piece->first; ok && row < piece->last; row++) {
    uint64_t entry = gmr_arrow_entry(chunk, row);
    bool null = gmr_arrow_row_is_null(chunk, row);
    ok = null ? allows_nulls : entry < count;
    if (ok && !null) used[entry] = true;
  }
  gmr_arrow_piece whole = {{chunk->field, &(struct ArrowArray){0}, dictionary}, 0, count};
  whole.chunk.field.index = (gmr_arrow_type){0};
  ok = ok && intern_rows(all, whole, used, entries);
  for (uint64_t row = piece->first; ok && row < piece->last; row++) {
    numbers[row] =
        gmr_arrow_row_is_null(chunk, row) ? GMR_NO_END : entries[gmr_arrow_entry(chunk, row)];
  }
  free(used);
  free(entries);
  return ok;
}

static bool intern_ids(void *state, gmr_arrow_piece piece) {
  const numbering *all = state;
  uint32_t *numbers = all->column->numbers + piece.start;
  const gmr_arrow_field *field = &piece.chunk.field;
  bool repeats = field->index.width && field->type.kind > GMR_ARROW_NULLS &&
                 (uint64_t)piece.chunk.array->dictionary->length <= 2 * (piece.last - piece.first);
  return (repeats && intern_entries(all, &piece, numbers)) ||
         intern_rows(all, piece, NULL, numbers);
}

// ---- Which of the two ----

static bool is_number(gmr_arrow_kind kind) {
  return kind >= GMR_ARROW_FLAGS && kind <= GMR_ARROW_DECIMALS;
}

// Instants in two time zones can be compared, but not with those that have none.
static bool are_alike(const gmr_arrow_field *a, const gmr_arrow_field *b) {
  if (is_number(a->type.kind) && is_number(b->type.kind)) return true;
  return a->type.kind == b->type.kind && a->type.scale == b->type.scale &&
         (a->type.kind != GMR_ARROW_INSTANTS || (strlen(a->format) > 4) == (strlen(b->format) > 4));
}

typedef struct {
  gmr_arrow_field field;  // that stands for all
  bool mixed;
  bool decimals;
  bool integers;  // some column has them
  uint64_t rows;
} id_types;

static bool survey_types(gmr_graph *graph, const gmr_id_column *columns, size_t count,
                         id_types *found) {
  *found = (id_types){{"", "n", {GMR_ARROW_NULLS}}};
  const gmr_id_column *model = NULL;
  for (const gmr_id_column *own = columns; own < columns + count; own++) {
    gmr_arrow_field field = gmr_batches_field(own->table, own->column);
    if (field.type.kind == GMR_ARROW_OTHER || field.type.kind == GMR_ARROW_INTERVALS) {
      return gmr_fail(GMR_ERROR_INPUT,
                      "%s cannot hold ids, since its Arrow type is '%s'; make a row for each "
                      "edge, with numbers, text or times as its ends",
                      gmr_batches_called(own->table, own->column).text,
                      gmr_excerpt_of(gmr_span_of(field.format)).text);
    }
    found->rows += own->table->rows;
    if (field.type.kind == GMR_ARROW_NULLS || (model && !own->table->rows)) continue;
    found->decimals |= field.type.kind == GMR_ARROW_DECIMALS;
    found->integers |= field.type.kind != GMR_ARROW_FLOATS;
    if (!model || !model->table->rows) {
      model = own;
      found->field = field;
    } else if (!found->mixed && !are_alike(&found->field, &field)) {
      found->mixed = true;
      gmr_note(graph, GMR_NOTE_WARNING,
               "%s and %s are of different types, so all ids are read as text, and those that are "
               "written alike are one vertex; cast both to one type",
               gmr_batches_called(model->table, model->column).text,
               gmr_batches_called(own->table, own->column).text);
    }
  }
  return true;
}

static bool scan_all(numbering *all, const gmr_id_column *columns, size_t count,
                     gmr_piece_visitor *visit) {
  for (all->column = columns; all->column < columns + count; all->column++) {
    if (!gmr_scan_column(all->column->table, all->column->column, visit, all)) return false;
  }
  return true;
}

static bool check_declared(const numbering *all, bool counts, uint64_t vertex_count) {
  if (counts && all->greatest < vertex_count) return true;
  gmr_scratch id = {"other ids"};
  if (counts && !all->fractions) *gmr_print_signed(id.text, (int64_t)all->greatest) = '\0';
  return gmr_fail(GMR_ERROR_INPUT, "the vertices are 0 to %" PRIu64 ", but the edges name %s",
                  vertex_count - 1, id.text);
}

bool gmr_number_ids(gmr_builder *builder, const gmr_id_column *columns, size_t count,
                    const char *missing, uint64_t vertex_count) {
  gmr_graph *graph = builder->graph;
  id_types types;
  if (!survey_types(graph, columns, count, &types)) return false;
  gmr_arrow_kind kind = types.mixed ? GMR_ARROW_TEXT : types.field.type.kind;
  builder->textual = kind == GMR_ARROW_TEXT || kind == GMR_ARROW_BYTES;
  bool counts = !builder->textual && !types.decimals;
  numbering all = {.missing = missing, .has_words = missing && missing[strspn(missing, ",")]};
  if (counts && !scan_all(&all, columns, count, copy_small)) return false;
  if (all.rounded) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "some ids are floats so large that they may have been rounded, which would join "
             "vertices; load the ids as integers or text");
  }
  if (vertex_count) {
    builder->said.from_zero = vertex_count;
    return check_declared(&all, counts && kind < GMR_ARROW_DAYS, vertex_count);
  }
  // Not every integer has a float of its own, but each has its text.
  bool reals = all.fractions && !types.integers;
  if (all.fractions && !reals) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "the ids are both integers and fractions, so all are read as text; cast them to one "
             "type");
  }
  all.spelling = reals ? ITS_REAL_KEY : kind >= GMR_ARROW_DAYS ? ITS_COUNT : ITS_TEXT;
  const char *format = reals                     ? "g"
                       : kind >= GMR_ARROW_DAYS  ? types.field.format
                       : kind == GMR_ARROW_BYTES ? "Z"
                       : builder->textual        ? "U"
                                                 : NULL;
  if (format && !(graph->id_format = gmr_copy_text(format))) return false;
  if (counts && all.greatest < gmr_min(gmr_max(1 << 16, 2 * types.rows), GMR_MAX_VERTICES)) {
    builder->said.id_end = all.greatest + 1;
    return true;
  }
  all.interner = builder->interner = gmr_interner_create();
  return all.interner && scan_all(&all, columns, count, intern_ids);
}

// ---- Once they are in order ----

typedef struct {
  gmr_arrow_type type;
  const uint64_t *keys;
} spelled;

static gmr_span spell_key(const void *from, uint32_t vertex) {
  static _Thread_local gmr_arrow_scratch scratch;
  const spelled *ids = from;
  uint64_t value = ids->keys[vertex];
  if (ids->type.kind == GMR_ARROW_FLOATS) value = gmr_real_key(value);
  const char *bytes = (const char *)&value;
  return gmr_arrow_text(&ids->type, (gmr_span){bytes, bytes + ids->type.width}, &scratch);
}

bool gmr_spell_ids(gmr_graph *graph) {
  gmr_ids *ids = &graph->ids;
  if (!graph->id_format || gmr_ids_are_text(ids)) return true;
  if (ids->kind == GMR_IDS_RANGE) {
    if (!(ids->numbers = gmr_allocate(ids->count, sizeof *ids->numbers))) return false;
    for (uint32_t v = 0; v < ids->count; v++) ids->numbers[v] = ids->first + v;
  }
  ids->kind = GMR_IDS_LISTED;
  return gmr_texts_create(&ids->texts, ids->count, spell_key,
                          &(spelled){gmr_arrow_type_of(graph->id_format), ids->numbers});
}
