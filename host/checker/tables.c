// What becomes of a job's tables and kept vertices, from round to round.
#include "base/checksum.h"
#include "host/checker/checker.h"

// What is known of a table or an operator.
typedef struct {
  const void *subject;
  bool has_words;           // as the table's keys
  bool has_debits;          // in its unsigned sums
  bool is_provided;         // a round has filled the table, or given the operator a .keep
  uint32_t unread_since;    // the round that filled it, until it is output
  gmr_direction direction;  // of that round
  const char *user;         // an operator that has needed that
  const char *problem;      // if it never is provided
} record;

static record *record_of(gmr_checker *checker, const void *subject) {
  static _Thread_local record spare;
  record *all = (record *)checker->records.data;
  size_t count = checker->records.size / sizeof *all;
  for (size_t i = count; i-- > 0;) {
    if (all[i].subject == subject) return &all[i];
  }
  spare = (record){subject};
  gmr_put_bytes(&checker->records, &spare, sizeof spare);
  if (!gmr_sound(&checker->job->memory, !checker->records.failed)) return &spare;
  return (record *)checker->records.data + count;
}

static void note_need(gmr_checker *checker, const void *subject, const char *problem) {
  record *known = record_of(checker, subject);
  known->user = checker->round.op->name;
  known->problem = problem;
}

// Two different rounds in a row are probably meant to add up, as they would in an array.
static void check_replacement(gmr_checker *checker, const gmr_round *round) {
  const gmr_table *table = round->table;
  const record *known = record_of(checker, table);
  if (known->unread_since && known->unread_since + 1 == checker->rounds && table->filler &&
      (table->pairs.queue.size || table->stored.count) &&
      (table->filler != checker->round.op || known->direction != round->direction)) {
    gmr_note_doubt(
        checker, (gmr_site){0},
        "replaces the table that %s has just filled; to have both, emit both in one round",
        table->filler->name);
  }
}

void gmr_begin_tables(gmr_checker *checker, const gmr_round *round) {
  if (round->table && round->table != round->groups) check_replacement(checker, round);
  if (!round->groups) return;
  const gmr_operator *filler = round->groups->filler;
  checker->round.reads_words = record_of(checker, round->groups)->has_words;
  checker->round.reads_totals = filler && filler->combiner != GMR_NO_COMBINER;
  note_need(checker, round->groups, "reduces a table that no round ever fills");
}

typedef struct {
  uint64_t digest;
  bool has_top_bit;
  __extension__ __int128 total;  // as signed numbers, if they have 64 bits
} summary;

static summary summarise(gmr_checker *checker, gmr_byte_store *words, uint32_t size) {
  enum { STEP = 1 << 16 };
  gmr_buffer scratch = {0};
  summary all = {0};
  for (uint64_t at = 0; at < gmr_store_size(words); at += STEP) {
    size_t bytes = gmr_min(STEP, gmr_store_size(words) - at);
    const void *some = gmr_store_read(words, at, bytes, &scratch);
    if (!gmr_sound(&checker->job->memory, some != NULL)) break;
    all.digest = gmr_hash_bytes(some, bytes, all.digest);
    for (size_t i = 0; i < bytes / size; i++) {
      uint64_t word = gmr_word_at(some, size, i);
      all.has_top_bit |= word >> (8 * size - 1);
      all.total += (int64_t)word;
    }
  }
  free(scratch.data);
  return all;
}

// A table's sums come to the total of what was emitted, unless one has wrapped.
static void check_sums(gmr_checker *checker, gmr_table *table) {
  gmr_job *job = checker->job;
  const gmr_operator *op = checker->round.op;
  const gmr_checked_pairs *pairs = &checker->round.pairs;
  bool is_signed = op->combiner & GMR_SIGNED;
  if (!(op->combiner & GMR_SUM) || (!is_signed && (op->value_size == 8 || pairs->has_debits)) ||
      pairs->count * pairs->greatest < (is_signed ? INT64_MAX : UINT32_MAX) ||
      checker->trial != GMR_FORWARDS || job->cluster->size > 1 ||
      !gmr_store_table(&job->host, table) ||
      summarise(checker, &table->stored.values, op->value_size).total == pairs->total) {
    return;
  }
  gmr_note_doubt(checker, (gmr_site){0}, "makes a sum which wraps round in its table of %s",
                 op->value_type->name);
}

void gmr_end_tables(gmr_checker *checker, const gmr_round *round) {
  const gmr_checked_round *ended = &checker->round;
  if (ended->keeps) note_need(checker, ended->op, "keeps vertices, but never has a .keep for them");
  if (round->keep) record_of(checker, ended->op)->is_provided = true;
  if (!round->table) return;
  check_sums(checker, round->table);
  record *known = record_of(checker, round->table);
  known->is_provided = true;
  known->unread_since = checker->rounds;
  known->direction = round->direction;
  known->has_debits = ended->pairs.has_debits;
  known->has_words = ended->pairs.count && ended->pairs.words == ended->pairs.count;
}

void gmr_warn_of_needs(const gmr_checker *checker) {
  const record *all = (const record *)checker->records.data;
  for (size_t i = 0; i < checker->records.size / sizeof *all; i++) {
    if (!all[i].user || all[i].is_provided) continue;
    gmr_warn(&checker->job->context->runtime, "%s %s", all[i].user, all[i].problem);
  }
}

void gmr_probe_keep(void) {
  if (gmr_current_checker) gmr_current_checker->round.keeps = true;
}

uint64_t gmr_probe_group_size(uint64_t count) {
  gmr_checker *checker = gmr_current_checker;
  if (!checker || !checker->round.reads_totals) return count;
  checker->reduces_totals = true;
  if (checker->trial != GMR_OVERCOUNTED) return count;
  gmr_suspect(checker, (gmr_site){0}, "is given each key's total, so its count is always 1");
  return checker->false_count;
}

static bool read_numbers(gmr_job *job, gmr_byte_store *from, uint64_t first, size_t count,
                         uint64_t *to, gmr_buffer *scratch) {
  const void *bytes = gmr_store_read(from, first * sizeof *to, count * sizeof *to, scratch);
  if (bytes) memcpy(to, bytes, count * sizeof *to);
  return gmr_sound(&job->memory, bytes != NULL);
}

// Of the texts that a table's keys stand for, or 0 if they cannot all be words.
static uint64_t digest_texts(gmr_job *job, gmr_table *table) {
  gmr_words *words = &job->host.words;
  gmr_buffer scratch = {0};
  uint64_t digest = 1;
  for (uint64_t row = 0; digest && row < table->stored.count; row++) {
    uint64_t word = 0;
    uint64_t bounds[2] = {0, gmr_store_size(&words->bytes)};
    bool is_word =
        read_numbers(job, &table->stored.keys, row, 1, &word, &scratch) && word < words->count &&
        read_numbers(job, &words->starts, word, word + 1 < words->count ? 2 : 1, bounds, &scratch);
    const void *text =
        is_word ? gmr_store_read(&words->bytes, bounds[0], bounds[1] - bounds[0], &scratch) : "";
    digest = gmr_sound(&job->memory, text != NULL) && is_word
                 ? gmr_hash_bytes(text, bounds[1] - bounds[0], digest) | 1
                 : 0;
  }
  free(scratch.data);
  return digest;
}

// Two tables may have other words for the same texts.
static bool has_keys_of_earlier_columns(gmr_checker *checker, gmr_table *table) {
  gmr_key_digests before = checker->output_keys;
  uint64_t numbers = summarise(checker, &table->stored.keys, sizeof(uint64_t)).digest;
  if (before.numbers && numbers == before.numbers) return true;
  checker->output_keys = (gmr_key_digests){numbers, digest_texts(checker->job, table)};
  return !before.numbers || (before.texts && before.texts == checker->output_keys.texts);
}

void gmr_check_table_output(gmr_job *job, gmr_table *table, const char *name, gmr_type type,
                            bool of_keys) {
  gmr_checker *checker = gmr_current_checker;
  const char *filler = table->filler ? table->filler->name : "no round";
  record_of(checker, table)->unread_since = 0;
  record known = *record_of(checker, table);
  if (!of_keys && known.has_debits && table->filler &&
      (type == GMR_TYPE_UINT32 || type == GMR_TYPE_UINT64) &&
      summarise(checker, &table->stored.values, table->filler->value_size).has_top_bit) {
    gmr_note_doubt(checker, (gmr_site){0},
                   "outputs the sums of %s as unsigned in the column '%s', but one is negative",
                   filler, name);
  }
  if (of_keys && known.has_words && type != GMR_TYPE_WORD) {
    gmr_note_doubt(checker, (gmr_site){0},
                   "outputs the keys of %s as numbers in the column '%s', but they are words; use "
                   "GMR_TYPE_WORD, or emit to the field's number",
                   filler, name);
  }
  if (!has_keys_of_earlier_columns(checker, table)) {
    gmr_note_fault(checker, (gmr_site){0},
                   "outputs the column '%s' from the table of %s, whose keys are not those of the "
                   "columns before it; emit both to one table",
                   name, filler);
  }
}
