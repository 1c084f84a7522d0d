#include "host/engine/types.h"

#include <stdio.h>

#include "base/checksum.h"

// How sure it is that a job does not mean what it does. A job may take one type's bits for
// another's, so what is only likely is a warning.
typedef enum { LIKELY, CERTAIN } certainty;

// A warning is given once, however many rounds earn it.
static bool is_new(gmr_job *job, const char *message) {
  uint64_t hash = gmr_hash_bytes(message, strlen(message), 0) | 1;
  for (size_t i = 0; !job->is_rerun && i < GMR_LENGTH(job->warned); i++) {
    if (job->warned[i] == hash) return false;
    if (job->warned[i]) continue;
    job->warned[i] = hash;
    return true;
  }
  return false;
}

GMR_PRINTF(3) static bool report(gmr_job *job, certainty sure, const char *format, ...) {
  char message[GMR_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  gmr_format_message(message, format, arguments);
  va_end(arguments);
  if (sure == CERTAIN) {
    gmr_misuse(&job->memory, message);
  } else if (gmr_ok(job) && is_new(job, message)) {
    gmr_warn(&job->context->runtime, "%s", message);
  }
  return gmr_ok(job);
}

gmr_array_name gmr_name_array(const gmr_holding *array) {
  gmr_array_name name = {"an array from gmr_new_array"};
  if (array->line) {
    snprintf(name.text, sizeof name.text, "the %.64s array of line %d", array->type.name,
             array->line);
  }
  return name;
}

static const char *name_of(gmr_kind kind, size_t size) {
  if (kind == GMR_KIND_REAL) return size == sizeof(float) ? "float" : "double";
  const char *name = size == 8   ? "uint64_t"
                     : size == 4 ? "uint32_t"
                     : size == 2 ? "uint16_t"
                                 : "uint8_t";
  return name + (kind == GMR_KIND_SIGNED);
}

// ---- What values look like ----

// Whether some of the items, of 4 or 8 bytes, are so.
typedef struct {
  bool nonzero;
  bool top_bit;
  bool real;       // infinite, or a real number of a size that a job might have
  bool subnormal;  // as is any modest integer, when taken for a real number
} looks;

static void look(looks *seen, const void *items, uint64_t count, size_t size) {
  for (uint64_t i = 0; (size == 4 || size == 8) && i < count; i++) {
    uint64_t bits = gmr_bits_of((const char *)items + i * size, size);
    float single = 0;
    memcpy(&single, (const char *)items + i * size, sizeof single);
    double real = fabs(size == 4 ? single : gmr_bits_real(bits));
    seen->nonzero |= bits != 0;
    seen->top_bit |= bits >> (8 * size - 1);
    seen->real |= real > (size == 4 ? 1e-30 : 1e-100);
    seen->subnormal |= real > 0 && real < (size == 4 ? 0x1p-126 : 0x1p-1022);
  }
}

static looks look_on_host(const void *items, uint64_t count, size_t size) {
  looks seen = {0};
  look(&seen, items, count, size);
  return seen;
}

static looks look_on_device(gmr_job *job, const void *items, uint64_t count, size_t size) {
  char window[1 << 15];
  looks seen = {0};
  for (uint64_t first = 0, some = 0; first < count; first += some) {
    some = gmr_min(count - first, sizeof window / size);
    if (!gmr_copy_out(&job->memory, window, (const char *)items + first * size, some * size)) break;
    look(&seen, window, some, size);
  }
  return seen;
}

static looks look_at_array(gmr_job *job, const gmr_holding *array) {
  return look_on_device(job, array->block, array->bytes / array->item_size, array->item_size);
}

static bool are_reals(looks seen) {
  return !seen.nonzero || (seen.real && !seen.subnormal);
}

static bool differ(gmr_kind held, gmr_kind taken) {
  return held != taken && gmr_is_number(held) && gmr_is_number(taken);
}

// Unsigned numbers that are taken for signed ones are meant so: that is how 2^32 - 1 becomes -1.
static bool may_take(gmr_kind held, gmr_kind taken, looks seen) {
  if (!differ(held, taken)) return true;
  if (taken == GMR_KIND_REAL) return are_reals(seen);
  if (held == GMR_KIND_REAL) return !seen.real;
  return taken == GMR_KIND_SIGNED || !seen.top_bit;
}

// ---- Rounds ----

static bool report_into(gmr_job *job, const gmr_operator *op, const gmr_holding *into) {
  return report(job, LIKELY,
                "%s combines %s values .into %s; give the channel and the array one type", op->name,
                op->value_type->name, gmr_name_array(into).text);
}

bool gmr_check_no_doubt(gmr_job *job, const gmr_holding *array) {
  return gmr_ok(job) && (!array->doubted || report_into(job, array->doubted, array));
}

// Real numbers in an array of integers are meant if it held some before, or if they are taken out
// as real numbers. Until then they are doubted.
static bool check_into(gmr_job *job, const gmr_operator *op, gmr_holding *into) {
  gmr_kind sent = op->value_type->kind;
  if (!differ(into->kind, sent)) return true;
  if (into->kind == GMR_KIND_REAL && op->combiner & GMR_SUM) report_into(job, op, into);
  if (sent == GMR_KIND_REAL && into->mixed_rounds == 0) {
    looks seen = look_at_array(job, into);
    if (!are_reals(seen)) report_into(job, op, into);
    if (!seen.nonzero) into->doubted = op;
  }
  into->mixed_rounds++;
  return gmr_ok(job);
}

static looks look_at_table(gmr_job *job, const gmr_table *table, size_t size) {
  enum { SAMPLE = 1 << 12 };
  const gmr_queue *pairs = &table->pairs.queue;
  if (!table->is_stored) {
    return look_on_device(job, pairs->values, gmr_min(pairs->size, SAMPLE), size);
  }
  uint64_t count = gmr_min(table->stored.count, SAMPLE);
  gmr_buffer scratch = {0};
  const void *values =
      count ? gmr_store_read((gmr_byte_store *)&table->stored.values, 0, count * size, &scratch)
            : "";
  looks seen =
      gmr_sound(&job->memory, values != NULL) ? look_on_host(values, count, size) : (looks){0};
  free(scratch.data);
  return seen;
}

static bool are_other_structs(const gmr_c_type *a, const gmr_c_type *b) {
  return a->kind == GMR_KIND_OTHER && b->kind == GMR_KIND_OTHER && strcmp(a->name, b->name) != 0 &&
         strcmp(a->name, "gmr_u128") != 0 && strcmp(b->name, "gmr_u128") != 0;
}

// An integer may be read as a struct of its parts, and be made of one.
static bool may_reduce(gmr_job *job, const gmr_table *table, const gmr_c_type *taken) {
  const gmr_c_type *held = table->filler->value_type;
  if (held->size != taken->size || are_other_structs(held, taken)) return false;
  if (held->kind == GMR_KIND_OTHER || taken->kind == GMR_KIND_OTHER) {
    return held->kind != GMR_KIND_REAL && taken->kind != GMR_KIND_REAL;
  }
  return !differ(held->kind, taken->kind) ||
         may_take(held->kind, taken->kind, look_at_table(job, table, held->size));
}

bool gmr_check_types_before(gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  const gmr_operator *filler = round->groups ? round->groups->filler : NULL;
  const gmr_c_type *taken = op->group_value_type;
  if (filler && !may_reduce(job, round->groups, taken)) {
    report(job, LIKELY, "%s takes %s values, but %s filled its .groups with %s values", op->name,
           taken->name, filler->name, filler->value_type->name);
  }
  gmr_holding *into = round->into ? gmr_find_array(&job->memory, round->into) : NULL;
  return into ? check_into(job, op, into) : gmr_ok(job);
}

// It looks after the first such round, the second, the fourth and so on, to spare small frontiers.
bool gmr_check_types_after(gmr_job *job, const gmr_operator *op, const gmr_round *round) {
  gmr_holding *into = round->into ? gmr_find_array(&job->memory, round->into) : NULL;
  gmr_kind sent = op->value_type->kind;
  if (!into || !differ(into->kind, sent) || sent == GMR_KIND_REAL || op->combiner & GMR_SUM ||
      into->mixed_rounds & (into->mixed_rounds - 1)) {
    return gmr_ok(job);
  }
  looks seen = look_at_array(job, into);
  bool top_bit_wins = op->combiner & (sent == GMR_KIND_SIGNED ? GMR_LEAST : GMR_GREATEST);
  bool wrong = (top_bit_wins && seen.top_bit) || (into->kind == GMR_KIND_REAL && seen.subnormal);
  return wrong ? report_into(job, op, into) : gmr_ok(job);
}

// ---- Copies ----

// A pointer that was cast says what the array is meant to hold.
static bool is_cast_to(const gmr_holding *array, const gmr_view *view, gmr_kind kind) {
  return view->array.kind == kind && view->array.size == array->item_size &&
         kind != array->type.kind;
}

static bool report_copy(gmr_job *job, const gmr_holding *array, const gmr_view *view) {
  return report(job, LIKELY,
                "line %d copies between %s values on the host and %s; give them one type",
                view->line, name_of(view->host.kind, view->host.size), gmr_name_array(array).text);
}

// Bytes may be anything, and a buffer of just the right size may hold the items' parts.
static bool sizes_agree(const gmr_holding *array, uint64_t count, const gmr_view *view) {
  return view->host.size == array->item_size || view->host.size == 1 || count == 0 ||
         !gmr_is_number(view->host.kind) || !gmr_is_number(array->kind) ||
         (gmr_is_integer(view->host.kind) && gmr_is_integer(array->kind) &&
          ((count == 1 && view->host.size > array->item_size) ||
           view->host_bytes == count * array->item_size));
}

// Either side's signs are kept by the other, since the bits are.
static bool kinds_agree(gmr_kind held, gmr_kind taken, const void *host, uint64_t count,
                        size_t size) {
  return (held != GMR_KIND_REAL && taken != GMR_KIND_REAL) || !differ(held, taken) ||
         may_take(held, taken, look_on_host(host, count, size));
}

bool gmr_check_upload(gmr_job *job, gmr_holding *array, const void *host, uint64_t count,
                      const gmr_view *view) {
  if (is_cast_to(array, view, view->host.kind)) array->kind = view->host.kind;
  bool agree = sizes_agree(array, count, view) &&
               (view->host.size != array->item_size ||
                kinds_agree(view->host.kind, array->kind, host, count, array->item_size));
  return agree ? gmr_ok(job) : report_copy(job, array, view);
}

bool gmr_check_download(gmr_job *job, gmr_holding *array, const void *host, uint64_t count,
                        const gmr_view *view) {
  bool same_size = view->host.size == array->item_size;
  if (same_size && view->host.kind == GMR_KIND_REAL) array->doubted = NULL;
  bool agree = sizes_agree(array, count, view) &&
               (!same_size || is_cast_to(array, view, view->host.kind) ||
                kinds_agree(array->kind, view->host.kind, host, count, array->item_size));
  return agree ? gmr_ok(job) : report_copy(job, array, view);
}

// A large number may lose its fraction, as one in fixed point does. Any integer may be given as -1,
// and a narrow unsigned one as a wider type's greatest.
static bool holds(const gmr_c_type *type, long double value) {
  enum { LARGE = 1 << 10 };
  long double range = ldexpl(1, 8 * (int)type->size);
  if (value != truncl(value) && !(fabsl(value) >= LARGE)) return false;
  return (value >= -range / 2 && value < range) ||
         (type->kind == GMR_KIND_UNSIGNED && (value == INT64_MAX || value == UINT64_MAX));
}

bool gmr_convert_fill(gmr_job *job, long double value, const gmr_view *view, uint64_t *bits) {
  const gmr_c_type *type = &view->array;
  if (type->kind == GMR_KIND_REAL) {
    float single = (float)value;
    *bits = type->size == 4 ? gmr_bits_of(&single, 4) : gmr_real_bits((double)value);
    return gmr_ok(job);
  }
  uint64_t greatest = UINT64_MAX >> (64 - 8 * type->size + (type->kind == GMR_KIND_SIGNED));
  *bits = value >= 0x1p64L                ? greatest
          : value >= 0                    ? (uint64_t)value
          : value >= -0x1p63L             ? (uint64_t)(int64_t)value
          : type->kind == GMR_KIND_SIGNED ? ~greatest
                                          : 0;
  return holds(type, value) ||
         report(job, LIKELY, "line %d fills an array of %s with %.17Lg, which it cannot hold",
                view->line, name_of(type->kind, type->size), value);
}

// ---- Columns ----

// Of a column that is no number, 2^32 - 1 may be given as -1.
static gmr_kind kind_of(gmr_type type) {
  if (type == GMR_TYPE_FLOAT || type == GMR_TYPE_DOUBLE) return GMR_KIND_REAL;
  return type == GMR_TYPE_UINT32 || type == GMR_TYPE_UINT64 ? GMR_KIND_UNSIGNED : GMR_KIND_SIGNED;
}

static looks look_at_column(const gmr_column *column, uint64_t rows) {
  return look_on_host(column->data, rows, gmr_type_size(column->type));
}

static const char *name_of_column(gmr_type type) {
  static const char *const names[] = {"INT32", "UINT32", "INT64",  "UINT64",
                                      "FLOAT", "DOUBLE", "VERTEX", "WORD"};
  return names[type - GMR_TYPE_INT32];
}

// The bits of real numbers may be wanted as integers, but no one wants 5e-324 for 1.
static certainty certainty_of(const gmr_column *column, looks seen) {
  return kind_of(column->type) == GMR_KIND_REAL && seen.subnormal && !seen.real ? CERTAIN : LIKELY;
}

bool gmr_check_array_column(gmr_job *job, gmr_holding *array, const gmr_view *view) {
  const gmr_column *column = &job->result->columns[job->result->column_count - 1];
  gmr_kind taken = kind_of(column->type);
  if (taken == GMR_KIND_REAL) array->doubted = NULL;
  if (!gmr_check_no_doubt(job, array)) return false;
  bool mixed = array->mixed_rounds && taken == GMR_KIND_REAL;
  if ((!differ(array->kind, taken) && !mixed) || is_cast_to(array, view, taken)) return true;
  looks seen = look_at_column(column, job->result->row_count);
  if (mixed && array->kind == GMR_KIND_REAL && seen.subnormal) {
    return report(job, CERTAIN, "line %d outputs %s as the column '%s', but it holds integers",
                  view->line, gmr_name_array(array).text, column->name);
  }
  return may_take(array->kind, taken, seen) ||
         report(job, certainty_of(column, seen),
                "line %d outputs %s as the column '%s' of GMR_TYPE_%s; give them one type",
                view->line, gmr_name_array(array).text, column->name, name_of_column(column->type));
}

// Whether there are several numbers, and all are as huge as an everyday double's bits.
static bool are_bits_of_doubles(const uint64_t *words, uint64_t count) {
  uint64_t nonzero = 0;
  for (uint64_t i = 0; i < count; i++) {
    double real = fabs(gmr_bits_real(words[i]));
    if (words[i] && !(real > 1e-9 && real < 1e15)) return false;
    nonzero += words[i] != 0;
  }
  return nonzero > 1;
}

// The same for floats, whose bits are no stranger than a time in seconds unless they are round.
static bool are_bits_of_floats(const uint32_t *words, uint64_t count) {
  uint64_t different = 0;
  for (uint64_t i = 0; i < count; i++) {
    float real = 0;
    memcpy(&real, &words[i], sizeof real);
    if (words[i] && (words[i] % 4096 || !(fabsf(real) > 1e-6F && fabsf(real) < 1e9F))) return false;
    different += words[i] != words[0];
  }
  return different > 0;
}

// The types of a struct's fields are not known, so there only the values can tell.
static bool may_output(const gmr_c_type *held, const gmr_column *column, uint64_t rows) {
  size_t size = gmr_type_size(column->type);
  gmr_kind taken = kind_of(column->type);
  if (held->kind == GMR_KIND_REAL && held->size != size) return false;
  if (held->kind != GMR_KIND_OTHER) {
    return !differ(held->kind, taken) || may_take(held->kind, taken, look_at_column(column, rows));
  }
  if (taken != GMR_KIND_REAL) return true;
  looks seen = look_at_column(column, rows);
  return !seen.subnormal || seen.real;
}

static bool seems_other_field(const gmr_c_type *held, const gmr_column *column, uint64_t rows) {
  size_t size = gmr_type_size(column->type);
  if (held->kind != GMR_KIND_OTHER || strcmp(held->name, "gmr_u128") == 0) return false;
  if (held->alignment == 4 && size == 8) return true;
  return kind_of(column->type) != GMR_KIND_REAL &&
         (size == 4 ? are_bits_of_floats(column->data, rows)
                    : are_bits_of_doubles(column->data, rows));
}

bool gmr_check_table_column(gmr_job *job, const gmr_operator *filler, const gmr_column *column,
                            uint64_t rows) {
  if (!gmr_ok(job) || !filler) return gmr_ok(job);
  if (seems_other_field(filler->value_type, column, rows)) {
    report(job, LIKELY,
           "the column '%s' is of GMR_TYPE_%s, but that field of the %s values that %s emitted "
           "seems to have another type",
           column->name, name_of_column(column->type), filler->value_type->name, filler->name);
  }
  if (may_output(filler->value_type, column, rows)) return true;
  return report(job, certainty_of(column, look_at_column(column, rows)),
                "the column '%s' is of GMR_TYPE_%s, which does not suit the %s values that %s "
                "emitted; check its type and its offset",
                column->name, name_of_column(column->type), filler->value_type->name, filler->name);
}

// A minimum or maximum is often of a pair whose high half only serves to order it.
void gmr_note_half(gmr_job *job, const gmr_operator *filler, gmr_type type, size_t offset,
                   const void *values, uint64_t count) {
  if (!gmr_is_integer(filler->value_type->kind) || filler->value_type->size != 8 ||
      gmr_type_size(type) != 4) {
    return;
  }
  if (offset) job->halved[1] = filler;
  if (offset || type > GMR_TYPE_UINT32 || filler->combiner & (GMR_LEAST | GMR_GREATEST)) return;
  for (uint64_t i = 0; i < count; i++) {
    uint64_t word = gmr_word_at(values, sizeof word, i);
    if (word >> 32 && (int64_t)word != (int32_t)word) job->halved[0] = filler;
  }
}

bool gmr_check_halves(gmr_job *job) {
  return gmr_ok(job) &&
         (!job->halved[0] || job->halved[0] == job->halved[1] ||
          report(job, LIKELY, "the %s values that %s emitted do not fit their column of 32 bits",
                 job->halved[0]->value_type->name, job->halved[0]->name));
}
