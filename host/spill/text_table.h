// One thread's texts, each with its payload, and their order.
#ifndef GMR_HOST_SPILL_TEXT_TABLE_H
#define GMR_HOST_SPILL_TEXT_TABLE_H

#include "base/checksum.h"
#include "graphmr/items.h"
#include "host/spill/runs.h"

enum { GMR_NAME_WORDS = 2, GMR_SHORT_TEXT = 8 * GMR_NAME_WORDS - 1 };

// A short text, padded with zeros. A longer one has its first word, and then where it all is.
typedef struct {
  uint64_t words[GMR_NAME_WORDS];
} gmr_name;

typedef struct gmr_text_table {
  _Alignas(64) uint64_t *entries;  // each a name and a payload
  size_t stride;                   // in words
  size_t count;
  size_t capacity;
  uint64_t *slots;  // gmr_pair() of a hash and 1 + an entry's number, or 0
  size_t slot_count;
  gmr_buffer long_texts;
  size_t longest;
} gmr_text_table;

static inline gmr_name gmr_name_of(const char *text, uint32_t size) {
  static const unsigned char masks[2 * sizeof(gmr_name)] = {255, 255, 255, 255, 255, 255, 255, 255,
                                                            255, 255, 255, 255, 255, 255, 255, 255};
  gmr_name name;
  gmr_name mask;
  memcpy(&name, text, sizeof name);
  memcpy(&mask, masks + sizeof mask - gmr_min(size, sizeof mask), sizeof mask);
  return (gmr_name){{name.words[0] & mask.words[0], name.words[1] & mask.words[1]}};
}

static inline uint32_t gmr_hash_text(const char *text, uint32_t size) {
  if (size > GMR_SHORT_TEXT) return (uint32_t)gmr_hash_bytes(text, size, 0);
  gmr_name name = gmr_name_of(text, size);
  return (uint32_t)gmr_mix(name.words[0] + gmr_text_order(name.words[1] * 0x9E3779B97F4A7C15U));
}

static inline uint64_t *gmr_entry_at(const gmr_text_table *table, size_t number) {
  return table->entries + number * table->stride;
}

static inline bool gmr_is_long(const uint64_t *entry) {
  return !gmr_ends_text(&entry[1]);
}

// An entry's text, terminated and padded with zeros to whole words.
static inline const char *gmr_entry_text(const gmr_text_table *table, const uint64_t *entry) {
  return gmr_is_long(entry) ? table->long_texts.data + ~entry[1] : (const char *)entry;
}

// Makes room for so many more entries and, if they are to be `found` again, for their slots.
bool gmr_reserve_texts(gmr_text_table *table, size_t more, bool found);

// Adds an entry, for which there is room, and returns it with no payload yet. NULL if it fails.
uint64_t *gmr_add_long_text(gmr_text_table *table, const char *text, uint32_t size);

static inline uint64_t *gmr_add_text(gmr_text_table *table, const char *text, uint32_t size) {
  if (size > GMR_SHORT_TEXT) return gmr_add_long_text(table, text, size);
  gmr_name name = gmr_name_of(text, size);
  return memcpy(gmr_entry_at(table, table->count++), &name, sizeof name);
}

bool gmr_has_long_text(const gmr_text_table *table, const uint64_t *entry, const char *text,
                       uint32_t size);

// The first slot from `at` on that is empty, or has this hash.
static inline size_t gmr_probe(const gmr_text_table *table, size_t at, uint32_t hash) {
  for (;; at++) {
    at &= table->slot_count - 1;
    if ((gmr_first(table->slots[at]) == hash) | !table->slots[at]) return at;
  }
}

// The text's slot, or the empty one that it should take. It is not before `at`.
static inline uint64_t *gmr_find_text(const gmr_text_table *table, const char *text, uint32_t size,
                                      uint32_t hash, size_t at) {
  gmr_name name = gmr_name_of(text, size);
  for (;; at++) {
    at = gmr_probe(table, at, hash);
    uint64_t *slot = &table->slots[at];
    if (!*slot) return slot;
    const uint64_t *entry = gmr_entry_at(table, gmr_second(*slot) - 1);
    if (size > GMR_SHORT_TEXT ? gmr_has_long_text(table, entry, text, size)
                              : entry[0] == name.words[0] && entry[1] == name.words[1]) {
      return slot;
    }
  }
}

// The memory that holding and sorting the entries takes, with so many more.
uint64_t gmr_text_table_cost(const gmr_text_table *table, size_t more);

// Appends the entries to a store as a run, and empties the table.
bool gmr_write_text_run(gmr_text_table *table, gmr_record_shape shape, gmr_byte_store *store);
void gmr_free_text_table(gmr_text_table *table);

#endif
