#include "graphs/text/source.h"

#include <inttypes.h>
#include <sys/mman.h>

const char *gmr_source_name(const gmr_source *source) {
  return gmr_is_standard_input(source->path) ? "standard input" : source->path;
}

bool gmr_sources_append(gmr_sources *sources, gmr_source source) {
  if (!source.path ||
      !gmr_grow(&sources->items, &sources->capacity, sources->count + 1, sizeof source)) {
    free(source.path);
    return false;
  }
  sources->items[sources->count++] = source;
  return true;
}

void gmr_sources_free(gmr_sources *sources) {
  for (size_t i = 0; i < sources->count; i++) gmr_source_close(&sources->items[i]);
  free(sources->items);
  free(sources->passed_over.data);
}

bool gmr_source_map(gmr_source *source, int descriptor, size_t size) {
  char *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (mapping == MAP_FAILED) return gmr_fail_system("map", gmr_source_name(source));
  gmr_source_release(source);
  source->mapping = mapping;
  source->mapped_size = size;
  source->text = (gmr_span){mapping, mapping + size};
  return true;
}

void gmr_source_release(gmr_source *source) {
  if (source->mapping) munmap(source->mapping, source->mapped_size);
  free(source->memory);
  source->mapping = source->memory = NULL;
}

void gmr_source_close(gmr_source *source) {
  gmr_source_release(source);
  free(source->path);
  free(source->wanted);
  free(source->properties.data);
  *source = (gmr_source){0};
}

uint64_t gmr_source_line(const gmr_source *source, const char *position) {
  uint64_t line = 1;
  for (const char *at = source->text.begin; at < position; at++) {
    line += *at == '\n' || (*at == '\r' && (at + 1 == source->text.end || at[1] != '\n'));
    if (source->mapping && (uintptr_t)at % GMR_HUGE_PAGE == 0) {
      gmr_drop_pages(source->mapping, source->mapped_size);
    }
  }
  return line;
}

void gmr_locate_error(const gmr_source *source, const char *position) {
  gmr_record_error(gmr_thread_error()->status, "%s: line %" PRIu64 ": %s", gmr_source_name(source),
                   gmr_source_line(source, position), gmr_last_error());
}

void gmr_record_bad_archive(const gmr_source *source, const char *kind, const char *damage) {
  gmr_record_error(GMR_ERROR_INPUT, "%s: the %s archive is %s%s; fetch or compress it again",
                   gmr_source_name(source), kind, damage ? "damaged: " : "truncated",
                   damage ? damage : "");
}
