#include "host/engine/lines.h"

#include <inttypes.h>
#include <omp.h>

#include "graphs/lines/dialect.h"

// A piece takes up to 25 times its size once it is split, and its pairs take more. A thread's part
// should stay in its cache, but a GPU needs more to be kept busy.
enum { PIECE_SHARE = 64, LEAST_PIECE = 1 << 10, CACHED_PART = 1 << 17, GPU_PIECE = 1 << 24 };

void gmr_close_line_reader(gmr_line_reader *reader) {
  for (uint32_t i = 0; i < reader->name_count; i++) free(reader->names[i]);
  gmr_store_empty(&reader->field_words);
  gmr_free_split(&reader->split);
  free(reader->words.data);
}

// ---- Headers ----

static bool refuse_name(const gmr_text_file *file, const char *name) {
  if (!file) return gmr_fail(GMR_ERROR_INPUT, "no column is named '%s'", name);
  gmr_span header = gmr_span_of("");
  gmr_take_line(&(gmr_span){file->text.begin, file->text.end}, &header);
  return gmr_fail_at(file->source, header.begin, "no column is named '%s' in the header '%s'", name,
                     gmr_excerpt_of(header).text);
}

// Inputs that are all empty have nothing to name.
static bool check_name(const gmr_line_reader *reader, const char *name) {
  enum { HAS_LINES = 1, HAS_NAME = 2 };
  const gmr_lines *lines = reader->lines;
  uint32_t found = 0;
  for (const gmr_text_file *file = lines->files; file < lines->files + lines->count; file++) {
    uint32_t field = 0;
    if (!gmr_find_named_field(file, name, &field)) return false;
    found |= (gmr_span_empty(file->text) ? 0 : HAS_LINES) | (field == UINT32_MAX ? 0 : HAS_NAME);
  }
  return gmr_cluster_reduce(reader->host->runtime->cluster, &found, 1, GMR_TYPE_UINT32,
                            GMR_REDUCE_OR) &&
         (found != HAS_LINES || refuse_name(lines->count ? lines->files : NULL, name));
}

uint32_t gmr_name_field(gmr_line_reader *reader, const char *name) {
  gmr_memory *memory = reader->host->memory;
  for (uint32_t i = 0; i < reader->name_count; i++) {
    if (strcmp(reader->names[i], name) == 0) return GMR_FIRST_NAMED_FIELD + i;
  }
  const char *problem =
      !reader->lines                         ? "gmr_field_named needs GMR_MAIN_ON_LINES"
      : reader->lines->header == GMR_NO      ? "the job names its columns, so drop --no-header"
      : reader->parts && !reader->has_header ? "call gmr_field_named before the first round"
      : reader->name_count == GMR_MAX_NAMED_FIELDS ? "a job can name at most 64 fields"
                                                   : NULL;
  if (problem) gmr_misuse(memory, problem);
  char *copy = !problem && !memory->failed && check_name(reader, name) ? gmr_copy_text(name) : NULL;
  if (!gmr_sound(memory, copy != NULL)) return 0;
  reader->has_header = true;
  reader->names[reader->name_count] = copy;
  return GMR_FIRST_NAMED_FIELD + reader->name_count++;
}

// A file with none of the names has no header, and would lose its first line.
static bool start_file(gmr_line_reader *reader) {
  const gmr_text_file *file = reader->file;
  bool has_any = reader->name_count == 0 || gmr_span_empty(file->text);
  bool has_all = true;
  for (uint32_t i = 0; i < reader->name_count; i++) {
    if (!gmr_find_named_field(file, reader->names[i], &reader->source.named[i])) return false;
    has_any |= reader->source.named[i] != UINT32_MAX;
    has_all &= reader->source.named[i] != UINT32_MAX;
  }
  reader->lacks_names = !has_all;
  if (reader->name_count) reader->header_width = gmr_header_width(file);
  reader->source.input = file->input;
  reader->source.decimal = file->decimal;
  reader->rest = gmr_body_of(file, reader->has_header, reader->host->runtime->cluster);
  return has_any ||
         gmr_fail_at(file->source, file->text.begin,
                     "this header has none of the job's columns, such as '%s'", reader->names[0]);
}

// A delimiter within a field, or R's nameless first column, moves fields from under their names.
static void doubt_widths(gmr_line_reader *reader, gmr_span piece) {
  if (!reader->name_count || reader->has_wide_line) return;
  size_t offset = gmr_find_wide_line(&reader->split, reader->header_width);
  if (offset == SIZE_MAX) return;
  const gmr_source *source = reader->file->source;
  reader->has_wide_line = true;
  gmr_warn(reader->host->runtime,
           "%s: line %" PRIu64
           " has more fields than the header, so the job may read the wrong ones; quote a field "
           "that holds the delimiter, and name every column",
           gmr_source_name(source), gmr_source_line(source, piece.begin + offset));
}

bool gmr_check_named_fields(gmr_line_reader *reader, const gmr_input *piece) {
  gmr_memory *memory = reader->host->memory;
  uint32_t field = 0;
  if (reader->lacks_names && piece->count) {
    gmr_copy_out(memory, &field, &piece->lines.source->lacked, sizeof field);
  }
  return gmr_sound(
      memory, !field || refuse_name(reader->file, reader->names[field - GMR_FIRST_NAMED_FIELD]));
}

// ---- Passes ----

void gmr_rewind_lines(gmr_line_reader *reader) {
  const gmr_device *device = reader->host->memory->device;
  if (!reader->parts) {
    uint64_t most = gmr_min(gmr_min(gmr_device_room(device), reader->host->workspace) / PIECE_SHARE,
                            gmr_max(1, reader->lines->bytes));
    reader->parts = (size_t)gmr_threads_for(most);
    reader->piece_size = gmr_max(
        LEAST_PIECE, gmr_min(most, device->is_host ? reader->parts * CACHED_PART : GPU_PIECE));
  }
  reader->file = NULL;
  reader->rest = (gmr_span){0};
  reader->bytes_done = reader->lines_done = reader->fields_done = reader->split.fields.size = 0;
}

static void end_pass(gmr_line_reader *reader) {
  gmr_let_go(reader->host->memory, reader->staged);
  reader->staged = NULL;
  reader->staged_size = 0;
  reader->lacks_names = false;
  reader->total = reader->lines_done;
}

static bool split_piece(gmr_line_reader *reader) {
  const gmr_text_file *file = reader->file;
  const gmr_runtime *runtime = reader->host->runtime;
  gmr_span piece = gmr_take_piece(&reader->rest, reader->piece_size);
  reader->fields_done += reader->split.fields.size / sizeof(uint64_t);
  reader->source.position =
      file->number << GMR_OFFSET_BITS | (uint64_t)(piece.begin - file->source->text.begin);
  if (!gmr_progress(runtime, "reading", reader->bytes_done, reader->lines->bytes) ||
      !gmr_split_piece(&reader->split, file, piece, reader->parts)) {
    return false;
  }
  doubt_widths(reader, piece);
  uint64_t before = reader->bytes_done;
  reader->bytes_done += gmr_span_size(piece);
  reader->lines_done += reader->split.count;
  if (gmr_span_empty(reader->rest) ||
      before / GMR_HUGE_PAGE != reader->bytes_done / GMR_HUGE_PAGE) {
    gmr_rest_text(file, piece);
  }
  if (reader->split.recoded && (!reader->warned || file > reader->warned)) {
    gmr_warn(runtime, "%s is not UTF-8, and is read as Windows-1252; --encoding names another",
             gmr_source_name(file->source));
    reader->warned = file;
  }
  return true;
}

bool gmr_split_next(gmr_line_reader *reader) {
  gmr_memory *memory = reader->host->memory;
  const gmr_lines *lines = reader->lines;
  double started = omp_get_wtime();
  while (!memory->failed && gmr_span_empty(reader->rest)) {
    size_t next = reader->file ? (size_t)(reader->file - lines->files) + 1 : 0;
    if (next == lines->count) {
      end_pass(reader);
      return false;
    }
    reader->file = &lines->files[next];
    gmr_sound(memory, start_file(reader));
  }
  bool ok = !memory->failed && gmr_sound(memory, split_piece(reader));
  reader->seconds += omp_get_wtime() - started;
  return ok;
}

const uint32_t *gmr_words_of_piece(gmr_line_reader *reader) {
  const uint32_t *words =
      gmr_store_read(&reader->field_words, reader->fields_done * sizeof *words,
                     reader->split.fields.size / sizeof(uint64_t) * sizeof *words, &reader->words);
  return gmr_sound(reader->host->memory, words != NULL) ? words : NULL;
}

// ---- Staging ----

typedef struct {
  const void *host;
  uint64_t size;
} section;

static uint64_t padded(uint64_t size) {
  return gmr_divide_up(size, sizeof(uint64_t)) * sizeof(uint64_t);
}

// Copies the sections to one block, and points them there.
static void upload(gmr_line_reader *reader, section *sections, size_t count) {
  gmr_memory *memory = reader->host->memory;
  uint64_t size = reader->text_room + GMR_TEXT_PADDING;
  for (size_t i = 0; i < count; i++) size += padded(sections[i].size);
  if (size > reader->staged_size) {
    gmr_let_go(memory, reader->staged);
    reader->staged_size = size + gmr_min(size, gmr_device_room(memory->device)) / 8;
    reader->staged = gmr_hold(memory, reader->staged_size);
  }
  char *at = reader->staged;
  for (size_t i = 0; i < count && !memory->failed; at += padded(sections[i++].size)) {
    if (sections[i].size) gmr_copy_in(memory, at, sections[i].host, sections[i].size);
    sections[i].host = at;
  }
}

bool gmr_stage_piece(gmr_line_reader *reader, gmr_input *input, gmr_text_room *texts) {
  gmr_memory *memory = reader->host->memory;
  gmr_split *split = &reader->split;
  double started = omp_get_wtime();
  gmr_sound(memory, gmr_buffer_room(&split->bytes, reader->text_room + GMR_TEXT_PADDING) != NULL);
  section all[] = {
      {split->lines.data, split->lines.size},
      {split->fields.data, split->fields.size},
      {reader->wanted ? gmr_words_of_piece(reader) : NULL,
       reader->wanted ? split->fields.size / 2 : 0},
      {&reader->source, sizeof reader->source},
      {split->bytes.data, split->bytes.size},
  };
  if (!memory->device->is_host) upload(reader, all, GMR_LENGTH(all));
  *input = (gmr_input){GMR_TEXT_LINES, 0, split->lines.size / sizeof(gmr_line_extent),
                       .lines = {all[0].host, all[1].host, all[2].host, all[4].host, all[3].host}};
  *texts = (gmr_text_room){(char *)all[4].host, (uint32_t)split->bytes.size,
                           (uint32_t)split->bytes.size + reader->text_room};
  reader->seconds += omp_get_wtime() - started;
  return !memory->failed;
}

const char *gmr_fetch_texts(gmr_line_reader *reader, const gmr_text_room *texts, uint64_t made) {
  char *bytes = reader->split.bytes.data;
  if (bytes != texts->bytes && made) {
    gmr_copy_out(reader->host->memory, bytes + texts->staged, texts->bytes + texts->staged, made);
  }
  return bytes;
}
