// A pass gives each field its text's serial in a collector. Merging the collector's runs puts the
// texts in order, and says which word each serial has. The serials are then replaced, an epoch at a
// time, since one epoch's fit in memory.
#include "host/engine/words.h"

#include "base/checksum.h"
#include "host/spill/collector.h"

enum { NOTE_SIZE = 1 << 12 };

static const uint32_t NO_SERIAL = UINT32_MAX;

typedef struct {
  uint32_t serial;
  uint32_t word;
} renaming;

// An epoch's renamings are stored in notes, each of which points at the one before.
typedef struct {
  uint64_t previous;  // 1 + its offset, or 0
  renaming items[NOTE_SIZE / sizeof(renaming) - 1];
} note;

typedef struct {
  uint64_t fields;  // that fall in it
  uint32_t greatest_serial;
  size_t filled;
  note latest;
} epoch;

typedef struct {
  gmr_line_reader *reader;
  gmr_collector collector;
  gmr_byte_store serials;  // one for each field of each piece
  gmr_byte_store notes;
  epoch *epochs;
  size_t epoch_count;
  size_t capacity;
  gmr_buffer scratch;
} numbering;

static bool wants(const gmr_line_reader *reader, uint32_t mark) {
  return reader->wanted >> mark & 1;
}

// Leaves the extents of the fields that are wanted. Checkpoints keep to the words of release 0.1.0,
// which had no empty text unless a file did.
static void choose_fields(const gmr_line_reader *reader, uint64_t *chosen) {
  const gmr_split *split = &reader->split;
  const uint64_t *fields = (const uint64_t *)split->fields.data;
  const gmr_line_extent *lines = (const gmr_line_extent *)split->lines.data;
  size_t count = split->lines.size / sizeof *lines;
  uint64_t columns = reader->wanted & ((1ULL << GMR_WANTS_FILES) - 1);
  bool all = wants(reader, GMR_WANTS_FIELDS);
  gmr_fill_words(chosen, split->fields.size / sizeof *fields, sizeof *fields, GMR_NO_TEXT);
  if (!reader->keeps_saves) chosen[GMR_EMPTY_FIELD] = fields[GMR_EMPTY_FIELD];
  if (wants(reader, GMR_WANTS_FILES)) chosen[GMR_FILE_FIELD] = fields[GMR_FILE_FIELD];
#pragma omp parallel for num_threads(gmr_threads_for(8 * count))
  for (size_t i = 0; i < count; i++) {
    uint32_t end = all ? lines[i].count : (uint32_t)gmr_min(lines[i].count, gmr_bit_width(columns));
    for (uint32_t field = 0, place = lines[i].first; field < end; field++, place++) {
      if (all || columns >> field & 1) chosen[place] = fields[place];
    }
  }
}

static bool collect_piece(numbering *work) {
  const gmr_split *split = &work->reader->split;
  size_t count = split->fields.size / sizeof(uint64_t);
  uint64_t *chosen = (uint64_t *)gmr_buffer_room(&work->scratch, split->fields.size);
  uint32_t *serials = chosen ? gmr_store_append(&work->serials, count * sizeof *serials) : NULL;
  if (!serials) return false;
  gmr_fill_words(serials, count, sizeof *serials, NO_SERIAL);
  choose_fields(work->reader, chosen);
  gmr_text_pairs texts = {split->bytes.data, chosen, count, .serials = serials};
  if (!gmr_collect(&work->collector, &texts) ||
      !gmr_grow(&work->epochs, &work->capacity, work->collector.epoch + 1, sizeof(epoch))) {
    return false;
  }
  while (work->epoch_count <= work->collector.epoch) work->epochs[work->epoch_count++] = (epoch){0};
  work->epochs[work->collector.epoch].fields += count;
  return true;
}

static bool add_renaming(numbering *work, gmr_serial given, uint32_t word) {
  epoch *own = &work->epochs[given.epoch];
  own->greatest_serial = (uint32_t)gmr_max(own->greatest_serial, given.serial);
  own->latest.items[own->filled++] = (renaming){given.serial, word};
  if (own->filled < GMR_LENGTH(own->latest.items)) return true;
  uint64_t offset = gmr_store_size(&work->notes);
  own->filled = 0;
  if (!gmr_store_put(&work->notes, &own->latest, sizeof own->latest)) return false;
  own->latest.previous = 1 + offset;
  return true;
}

// Sets `has_empty` if word 0 is the empty text.
static bool merge_texts(numbering *work, bool *has_empty) {
  gmr_host_side *host = work->reader->host;
  const gmr_cluster *cluster = host->runtime->cluster;
  gmr_runs *runs = &work->collector.runs;
  if (cluster->size > 1 && !gmr_share_runs(runs, true, gmr_merge_bytes(host), host->runtime)) {
    return false;
  }
  gmr_merge *merge = gmr_open_merge(runs, gmr_merge_bytes(host), host->runtime);
  gmr_record record;
  bool ok = merge != NULL;
  while (ok && (ok = gmr_next_record(merge, &record)) && record.words) {
    gmr_serial given;
    memcpy(&given, record.words + record.key_words, sizeof given);
    bool is_ours = cluster->size == 1 || record.store == (size_t)cluster->rank;
    *has_empty |= *record.words == 0;
    ok = gmr_add_key(&host->words, &record) &&
         (!is_ours || add_renaming(work, given, host->words.count - 1));
  }
  gmr_close_merge(merge);
  return ok;
}

static bool read_renamings(numbering *work, const epoch *own, uint32_t *words) {
  const note *at = &own->latest;
  for (size_t count = own->filled; at; count = GMR_LENGTH(at->items)) {
    for (size_t i = 0; i < count; i++) words[at->items[i].serial] = at->items[i].word;
    if (!at->previous) return true;
    at = gmr_store_read(&work->notes, at->previous - 1, sizeof *at, &work->scratch);
  }
  return false;
}

// A field that was not wanted gets the empty text's word.
static bool rename_epoch(numbering *work, const epoch *own, uint32_t empty) {
  gmr_byte_store *renamed = &work->reader->field_words;
  uint32_t *words = gmr_allocate(own->greatest_serial + (size_t)1, sizeof *words);
  bool ok = words && read_renamings(work, own, words);
  for (uint64_t done = 0, count = 0; ok && done < own->fields; done += count) {
    count = gmr_min(own->fields - done, work->reader->piece_size);
    const uint32_t *serials = gmr_store_read(&work->serials, gmr_store_size(renamed),
                                             count * sizeof *serials, &work->scratch);
    uint32_t *to = serials ? gmr_store_append(renamed, count * sizeof *to) : NULL;
    ok = to != NULL;
    if (!ok) break;
#pragma omp parallel for num_threads(gmr_threads_for(count))
    for (uint64_t i = 0; i < count; i++) {
      to[i] = serials[i] == NO_SERIAL ? empty : words[serials[i]];
    }
  }
  gmr_release(words);
  return ok;
}

static const void *stage_store(gmr_line_reader *reader, gmr_byte_store *store, uint64_t spare) {
  gmr_memory *memory = reader->host->memory;
  uint64_t size = gmr_store_size(store);
  char *block = memory->device->is_host ? gmr_hold_on_host(memory, size + spare)
                                        : gmr_hold(memory, size + spare);
  const void *bytes = gmr_store_read(store, 0, size, &reader->words);
  return gmr_sound(memory, bytes != NULL) && gmr_copy_in(memory, block, bytes, size) ? block : NULL;
}

// For a job that looks into gmr_line's own arrays.
static void stage_dictionary(gmr_line_reader *reader) {
  gmr_words *words = &reader->host->words;
  uint64_t end = gmr_store_size(&words->bytes);
  reader->source.word_bytes = stage_store(reader, &words->bytes, 0);
  const uint64_t *starts = reader->source.word_starts =
      stage_store(reader, &words->starts, sizeof end);
  if (starts) gmr_copy_in(reader->host->memory, (void *)(starts + words->count), &end, sizeof end);
}

static bool number(numbering *work) {
  gmr_line_reader *reader = work->reader;
  gmr_host_side *host = reader->host;
  if (!gmr_open_collector(&work->collector, (gmr_record_shape){true, 0, sizeof(gmr_serial)},
                          (gmr_combining){0}, host->workspace, &host->allowance)) {
    return false;
  }
  for (gmr_rewind_lines(reader); gmr_split_next(reader);) {
    if (!collect_piece(work)) return false;
  }
  bool has_empty = false;
  if (host->memory->failed || !gmr_finish_collecting(&work->collector) ||
      !merge_texts(work, &has_empty)) {
    return false;
  }
  gmr_close_collector(&work->collector);
  reader->word_count = host->words.count;
  bool ok = has_empty || gmr_add_word(&host->words, "");
  for (size_t i = 0; ok && i < work->epoch_count; i++) {
    ok = rename_epoch(work, &work->epochs[i], has_empty ? 0 : reader->word_count);
  }
  return ok;
}

bool gmr_number_words(gmr_line_reader *reader) {
  gmr_host_side *host = reader->host;
  if (reader->keeps_saves || wants(reader, GMR_WANTS_DICTIONARY)) {
    reader->wanted |= 1ULL << GMR_WANTS_FIELDS;
  }
  if (host->memory->failed || reader->parts || !reader->wanted) return !host->memory->failed;
  numbering work = {reader, .serials = {&host->allowance}, .notes = {&host->allowance}};
  if (gmr_sound(host->memory, number(&work)) && wants(reader, GMR_WANTS_DICTIONARY)) {
    stage_dictionary(reader);
  }
  gmr_close_collector(&work.collector);
  gmr_store_empty(&work.serials);
  gmr_store_empty(&work.notes);
  free(work.epochs);
  free(work.scratch.data);
  return !host->memory->failed;
}

static uint64_t hash_words(gmr_line_reader *reader) {
  gmr_words *words = &reader->host->words;
  gmr_buffer starts = {0};
  uint64_t sum = 0;
  for (uint32_t word = 0; word < reader->word_count; word++) {
    size_t known = word + 1 < words->count ? 2 : 1;
    const uint64_t *start =
        gmr_store_read(&words->starts, word * sizeof *start, known * sizeof *start, &starts);
    size_t size = !start ? 0 : (known == 2 ? start[1] : gmr_store_size(&words->bytes)) - *start - 1;
    const char *text = start ? gmr_store_read(&words->bytes, *start, size, &reader->words) : NULL;
    if (!gmr_sound(reader->host->memory, text != NULL)) break;
    sum += gmr_hash_bytes(text, size, word);
  }
  free(starts.data);
  return sum;
}

uint64_t gmr_hash_lines(gmr_line_reader *reader) {
  if (!gmr_number_words(reader)) return 0;
  uint64_t sum = reader->host->runtime->cluster->rank == 0 ? hash_words(reader) : 0;
  for (gmr_rewind_lines(reader); gmr_split_next(reader);) {
    const uint32_t *words = gmr_words_of_piece(reader);
    uint64_t named = reader->name_count ? gmr_hash_bytes(reader->source.named,
                                                         reader->name_count * sizeof(uint32_t), 0)
                                        : 0;
    const gmr_line_extent *lines = (const gmr_line_extent *)reader->split.lines.data;
    for (size_t i = 0; words && i < reader->split.lines.size / sizeof *lines; i++) {
      if (lines[i].count == 0) continue;
      sum += gmr_hash_bytes(words + lines[i].first, lines[i].count * sizeof *words,
                            named + reader->source.position + lines[i].offset);
    }
  }
  return sum;
}
