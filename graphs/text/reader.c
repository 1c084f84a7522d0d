#include "graphs/text/reader.h"

#include <inttypes.h>
#include <omp.h>

#include "base/failure.h"
#include "base/number.h"

enum { LEAST_PART = 1 << 16, GREATEST_PART = 1 << 25, TYPICAL_LINE = 12 };

bool gmr_read_alone(gmr_reader *reader) {
  reader->shared = false;
  return reader->ours;
}

size_t gmr_part_count(const gmr_reader *reader, gmr_span body) {
  if (reader->uncut || reader->needs & GMR_NEEDS_MULTILINE) return 1;
  size_t size = gmr_span_size(body);
  size_t threads = (size_t)omp_get_max_threads();
  size_t turns = gmr_divide_up(size, threads * GREATEST_PART);
  return gmr_max(1, gmr_min(turns * threads, size / LEAST_PART));
}

// The parts of one body. They are merged in order, so that what is reported is what comes first.
typedef struct {
  gmr_reader *reader;
  uint64_t entries;
  gmr_sighting sightings[GMR_SIGHTING_KINDS];
  _Atomic bool stopped;
  const char *failed_at;
  gmr_failure failure;
} merger;

static void merge(merger *all, gmr_part *part, bool ok) {
  gmr_builder *builder = &all->reader->builder;
  gmr_chain_append(&builder->edges, &part->edges);
  gmr_chain_append(&builder->mentions, &part->mentions);
  builder->said.id_end = gmr_max(builder->said.id_end, part->id_end);
  builder->said.weighted |= part->weighted;
  all->entries += part->entries;
  for (int kind = 0; kind < GMR_SIGHTING_KINDS; kind++) {
    if (!all->sightings[kind].cause) all->sightings[kind] = part->sightings[kind];
  }
  for (size_t at = 0; !part->shown.failed && at < part->shown.size;
       at += strlen(part->shown.data + at) + 1) {
    gmr_note(builder->graph, GMR_NOTE_EDGE, "%s", part->shown.data + at);
  }
  builder->graph->notes.failed |= part->shown.failed;
  free(part->shown.data);
  if (ok || all->stopped) return;
  all->stopped = true;
  all->reader->found_needs |= part->needs;
  all->failed_at = part->failed_at;
  gmr_keep_failure(&all->failure, part->index, false);
}

static void note_sightings(const merger *all) {
  static const struct {
    gmr_note_kind kind;
    const char *subject;
  } notes[] = {
      [GMR_SAW_UNREADABLE] = {GMR_NOTE_UNREADABLE, "the weight "},
      [GMR_SAW_NEGATIVE] = {GMR_NOTE_NEGATIVE, "the weight "},
      [GMR_SAW_INFINITE] = {GMR_NOTE_INFINITE, "the weight "},
      [GMR_SAW_ROUNDED] = {GMR_NOTE_WARNING, "the weight "},
      [GMR_SAW_RECODED] = {GMR_NOTE_WARNING, ""},
      [GMR_SAW_UNUSED] = {GMR_NOTE_UNUSED, "the attribute "},
  };
  for (int kind = 0; kind < GMR_SIGHTING_KINDS; kind++) {
    gmr_sighting seen = all->sightings[kind];
    if (!seen.cause) continue;
    gmr_excerpt text = gmr_excerpt_of(seen.text);
    gmr_note_at(all->reader->builder.graph, notes[kind].kind, all->reader->source, seen.text.begin,
                "%s'%s' %s%s", notes[kind].subject, text.text, seen.cause,
                kind == GMR_SAW_UNUSED ? text.text : "");
  }
}

static void parse_parts(merger *all, gmr_span body, bool undirected, gmr_line_parser *parse,
                        const void *layout) {
  const gmr_reader *reader = all->reader;
  size_t count = gmr_part_count(reader, body);
#pragma omp parallel for ordered schedule(static, 1) \
    num_threads(count > 1 ? gmr_threads_for(gmr_span_size(body)) : 1)
  for (size_t index = 0; index < count; index++) {
    if (all->stopped) continue;
    gmr_span lines = gmr_share_lines(body, index, count);
    gmr_part part = {.reader = reader, .index = index};
    part.edges =
        (gmr_chain){.expected = gmr_span_size(lines) / TYPICAL_LINE, .undirected = undirected};
    bool ok = gmr_progress(reader->runtime, "reading", index, count) &&
              parse(&part, lines, layout) &&
              gmr_intern_flush(reader->builder.interner, &part.batch);
    free(part.scratch.data);
    if (reader->source->mapping && count > 1) gmr_drop_pages(lines.begin, gmr_span_size(lines));
#pragma omp ordered
    merge(all, &part, ok);
  }
}

bool gmr_read_body(gmr_reader *reader, gmr_span body, bool undirected, gmr_line_parser *parse,
                   const void *layout, uint64_t *entries) {
  gmr_cluster *cluster = reader->runtime->cluster;
  if (reader->shared) body = gmr_share_lines(body, cluster->rank, cluster->size);
  *(undirected ? &reader->builder.said.undirected : &reader->builder.said.directed) = true;
  merger all = {.reader = reader};
  parse_parts(&all, body, undirected, parse, layout);
  // A need comes before an error, which may only be the result of a false assumption.
  if (reader->shared &&
      !gmr_cluster_reduce(cluster, &reader->found_needs, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR)) {
    return false;
  }
  if (reader->found_needs != reader->needs) {
    reader->needs_are_known = reader->shared;
    return false;
  }
  if (!gmr_pass_failure(&all.failure)) {
    if (all.failed_at) gmr_locate_error(reader->source, all.failed_at);
    return false;
  }
  note_sightings(&all);
  if (reader->shared &&
      !gmr_cluster_reduce(cluster, &all.entries, 1, GMR_TYPE_UINT64, GMR_REDUCE_SUM)) {
    return false;
  }
  if (entries) *entries += all.entries;
  return true;
}

bool gmr_read_uncut(gmr_reader *reader, gmr_span body, bool undirected, gmr_line_parser *parse,
                    const void *layout, uint64_t *entries) {
  reader->uncut = true;
  bool ok = gmr_read_body(reader, body, undirected, parse, layout, entries);
  reader->uncut = false;
  return ok;
}

bool gmr_take_content(gmr_span *rest, const char *comments, gmr_span *line) {
  while (gmr_take_line(rest, line)) {
    *line = gmr_trim(*line);
    if (!gmr_span_empty(*line) && !gmr_is_one_of(*line->begin, comments)) return true;
  }
  *line = *rest;
  return false;
}

int gmr_parse_counts(gmr_span line, uint64_t *counts, int most) {
  for (int count = 0;; count++) {
    gmr_span word = gmr_take_word(&line);
    if (gmr_span_empty(word)) return count;
    if (count == most || !gmr_parse_unsigned(word, &counts[count])) return 0;
  }
}

bool gmr_declare_vertices(gmr_reader *reader, const char *position, uint64_t count, bool from_one) {
  if (!gmr_check_size(count, 0)) {
    gmr_locate_error(reader->source, position);
    return false;
  }
  gmr_builder *builder = &reader->builder;
  uint64_t *said = from_one ? &builder->said.from_one : &builder->said.counted;
  *said = gmr_max(*said, count);
  builder->id_limit = gmr_max(builder->id_limit, count + 1);
  return true;
}

bool gmr_check_entries(const gmr_reader *reader, const char *position, uint64_t promised,
                       uint64_t found, const char *what) {
  return promised == found ||
         gmr_fail_at(
             reader->source, position,
             "the header promises %" PRIu64 " %s, but there are %" PRIu64 "; %s", promised, what,
             found,
             found < promised ? "the file is truncated, or its count is wrong" : "mend the count");
}

void gmr_add_label(gmr_reader *reader, gmr_span id, gmr_field label) {
  gmr_builder *builder = &reader->builder;
  gmr_buffer scratch = {0};
  bool recoded = false;
  gmr_span text = gmr_field_text(label, &scratch, &recoded);
  if (recoded) {
    gmr_note(builder->graph, GMR_NOTE_WARNING,
             "%s: labels that are not UTF-8 are read as Windows-1252; --encoding names another",
             gmr_source_name(reader->source));
  }
  gmr_put_bytes(&builder->labels, id.begin, strnlen(id.begin, gmr_span_size(id)));
  gmr_put_char(&builder->labels, '\0');
  gmr_put_bytes(&builder->labels, text.begin, strnlen(text.begin, gmr_span_size(text)));
  gmr_put_char(&builder->labels, '\0');
  builder->labels.failed |= scratch.failed;
  builder->said.labelled = true;
  free(scratch.data);
}
