#include "graphs/lines/files.h"

#include "base/sort.h"
#include "graphs/agreement.h"
static void warn_of_graph_options(const gmr_read_options *options, const gmr_runtime *runtime) {
  const struct {
    bool given;
    const char *name;
  } all[] = {
      {options->format != NULL, "--format"},
      {options->columns != NULL, "--columns"},
      {options->directed == GMR_YES, "--directed"},
      {options->directed == GMR_NO, "--undirected"},
      {options->simple, "--simple"},
      {options->drop_zeros, "--drop-zeros"},
      {options->vertices != NULL, "--vertices"},
      {options->missing != NULL, "--missing"},
      {options->min_weight != NULL, "--min-weight"},
      {options->max_weight != NULL, "--max-weight"},
  };
  for (size_t i = 0; i < GMR_LENGTH(all); i++) {
    if (all[i].given) {
      gmr_warn(runtime, "%s is for graphs, and has no effect on a job on lines", all[i].name);
    }
  }
}

static bool add_file(gmr_lines *lines, size_t *capacity, size_t input, uint64_t number) {
  if (!gmr_grow(&lines->files, capacity, lines->count + 1, sizeof *lines->files)) return false;
  lines->files[lines->count++] = (gmr_text_file){.input = (uint32_t)input, .number = number};
  return true;
}

// Among the sources, an archive's first member takes its place and the others come last. Their
// numbers put them together. One rank unpacks it, so the ranks tell each other how many there are.
static bool load_files(gmr_lines *lines, size_t *capacity, const char *encoding,
                       const gmr_runtime *runtime) {
  gmr_sources *sources = &lines->sources;
  size_t given = sources->count;
  uint64_t *members = gmr_allocate_zeroed(given, sizeof *members);
  bool ok = members != NULL;
  for (size_t i = 0; ok && i < sources->count; i++) {
    size_t before = sources->count;
    ok = gmr_source_load(sources, i, encoding, runtime);
    for (size_t added = before; ok && added < sources->count; added++) {
      ok = add_file(lines, capacity, i, ++members[i]);
    }
    const gmr_source *source = &sources->items[i];
    if (ok && source->mapping) gmr_drop_pages(source->mapping, source->mapped_size);
  }
  ok = ok && gmr_cluster_reduce(runtime->cluster, members, given, GMR_TYPE_UINT64, GMR_REDUCE_SUM);
  if (ok) gmr_exclusive_sum(members, given);
  for (size_t i = 0; ok && i < lines->count; i++) {
    gmr_text_file *file = &lines->files[i];
    const gmr_text_file *first = i < given ? NULL : &lines->files[file->input];
    file->number += first ? first->number : members[i];
    if (first) file->input = first->input;
  }
  free(members);
  return ok;
}

static int by_number(const void *left, const void *right) {
  return ((const gmr_text_file *)left)->number < ((const gmr_text_file *)right)->number ? -1 : 1;
}

// Keeps the files that are open here.
static bool study_files(gmr_lines *lines, gmr_job_dialect job, const gmr_read_options *options,
                        const gmr_runtime *runtime) {
  bool warned = false;
  lines->count = 0;
  for (size_t i = 0; i < lines->sources.count; i++) {
    const gmr_source *source = &lines->sources.items[i];
    if (!source->is_open) continue;
    if (!gmr_source_refuse_binary(source)) return false;
    gmr_text_file *file = &lines->files[lines->count++];
    *file = (gmr_text_file){source, lines->files[i].input, lines->files[i].number,
                            .comments = options->comments ? options->comments : ""};
    gmr_choose_dialect(file, job, options, runtime, &warned);
    lines->bytes += gmr_span_size(file->text);
    gmr_rest_text(file, source->text);
  }
  if (lines->count > 1) qsort(lines->files, lines->count, sizeof *lines->files, by_number);
  return true;
}

bool gmr_open_lines(gmr_lines *lines, const char *const *inputs, size_t count, gmr_job_dialect job,
                    const gmr_read_options *options, const gmr_runtime *runtime) {
  *lines = (gmr_lines){.header = options->header};
  size_t capacity = 0;
  if (options->decimal && !gmr_is_one_of(options->decimal, ".,")) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "--decimal takes '.' or ','");
  }
  bool ok = gmr_same_reading(runtime->cluster, inputs, count, options);
  if (ok) warn_of_graph_options(options, runtime);
  for (size_t i = 0; ok && i < count; i++) {
    ok = gmr_sources_add(&lines->sources, inputs[i], &lines->ids);
    while (ok && lines->count < lines->sources.count) {
      ok = add_file(lines, &capacity, i, lines->count);
    }
  }
  ok = ok && load_files(lines, &capacity, options->encoding, runtime);
  gmr_span passed = gmr_buffer_span(&lines->sources.passed_over);
  if (!gmr_span_empty(passed)) gmr_warn(runtime, "%.*s", (int)gmr_span_size(passed), passed.begin);
  return ok && study_files(lines, job, options, runtime);
}

void gmr_close_lines(gmr_lines *lines) {
  free(lines->files);
  free(lines->ids.data);
  gmr_sources_free(&lines->sources);
}

gmr_span gmr_body_of(const gmr_text_file *file, bool has_header, const gmr_cluster *cluster) {
  gmr_span text = file->text;
  if (has_header) gmr_take_line(&text, &(gmr_span){0});
  return file->source->is_shared ? gmr_share_lines(text, cluster->rank, cluster->size) : text;
}

static gmr_cursor header_of(const gmr_text_file *file) {
  gmr_cursor cursor = {.splitter = &file->splitter, .rest = gmr_span_of("")};
  gmr_take_line(&(gmr_span){file->text.begin, file->text.end}, &cursor.rest);
  return cursor;
}

uint32_t gmr_header_width(const gmr_text_file *file) {
  gmr_cursor cursor = header_of(file);
  uint32_t width = 0;
  for (gmr_field each; gmr_take_line_field(&cursor, &each);) width++;
  return width;
}

// Case counts only where it tells two names apart.
bool gmr_find_named_field(const gmr_text_file *file, const char *name, uint32_t *field) {
  gmr_cursor cursor = header_of(file);
  gmr_buffer scratch = {0};
  uint32_t found[2] = {UINT32_MAX, UINT32_MAX};
  size_t counts[2] = {0};
  uint32_t place = 0;
  for (gmr_field each; gmr_take_line_field(&cursor, &each); place++) {
    gmr_span text = gmr_field_text(each, &scratch, &(bool){false});
    bool exact = gmr_same_text(text, gmr_span_of(name));
    if (!exact && !gmr_span_is(text, name)) continue;
    found[exact] = place;
    counts[exact]++;
  }
  free(scratch.data);
  gmr_rest_text(file, file->text);
  bool exact = counts[true] > 0;
  *field = found[exact];
  if (scratch.failed) return false;
  return counts[exact] < 2 || gmr_fail_at(file->source, file->text.begin,
                                          "two columns are named '%s'; rename one", name);
}

// The system maps pages round each that is touched, so some of those before the text go too.
void gmr_rest_text(const gmr_text_file *file, gmr_span text) {
  if (!file->source->mapping) return;
  size_t before = gmr_min(GMR_HUGE_PAGE, (size_t)(text.begin - (char *)file->source->mapping));
  gmr_drop_pages(text.begin - before, gmr_span_size(text) + before);
}

void gmr_record_rejected(const gmr_lines *lines, uint64_t position) {
  const gmr_text_file *file = lines->files;
  while (file->number != position >> GMR_OFFSET_BITS) file++;
  gmr_span rest = file->source->text;
  rest.begin += position & ((1ULL << GMR_OFFSET_BITS) - 1);
  gmr_span line = rest;
  gmr_take_line(&rest, &line);
  gmr_record_error(GMR_ERROR_INPUT, "the job cannot read '%s'%s", gmr_excerpt_of(line).text,
                   gmr_advise_on_line(file, line).text);
  gmr_locate_error(file->source, line.begin);
}
