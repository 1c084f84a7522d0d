#include "host/engine/checkpoint.h"

#include <omp.h>
#include <stddef.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/output.h"
#include "graphs/agreement.h"
#include "host/engine/words.h"

static const char MAGIC[8] = "\x89GMC\r\n\x1A\n";
enum { VERSION = 2, WINDOW = 16 * GMR_CHECKSUM_BLOCK };

// Sections follow it, each a size, its bytes and their checksum.
typedef struct {
  char magic[8];
  uint64_t version;
  uint64_t input_hash;
  uint64_t options_hash;
  uint64_t rounds;
  uint64_t section_count;
  uint64_t checksum;
} header;

// Sums of hashes do not depend on how edges and lines are ordered or shared out.
static uint64_t hash_own_share(const gmr_task *task) {
  uint64_t sum = 0;
  const gmr_csr *csr = task->graph ? &task->graph->csr : &(gmr_csr){0};
#pragma omp parallel for num_threads(gmr_threads_for(csr->edge_count)) schedule(guided) \
    reduction(+ : sum)
  for (uint32_t v = 0; v < csr->vertex_count; v++) {
    for (uint64_t edge = csr->offsets[v]; edge < csr->offsets[v + 1]; edge++) {
      double weight = gmr_csr_weight(csr, edge);
      uint32_t target = csr->targets[edge];
      sum += gmr_hash(gmr_bits_of(&weight, sizeof weight),
                      task->graph->directed ? gmr_pair(v, target) : gmr_unordered_pair(v, target));
    }
  }
  return sum;
}

static bool hash_input(gmr_job *job) {
  const gmr_task *task = job->task;
  const gmr_ids *ids = task->graph ? &task->graph->ids : &(gmr_ids){0};
  uint64_t sum = task->lines ? gmr_hash_lines(&job->lines) : hash_own_share(task);
  job->checkpoints.word_count = job->host.words.count;
  if (!gmr_reduce_words(job, &sum, 1, GMR_REDUCE_SUM)) return false;
#pragma omp parallel for num_threads(gmr_threads_for(ids->count)) reduction(+ : sum)
  for (uint32_t i = 0; i < ids->count; i++) {
    gmr_scratch scratch;
    const char *id = gmr_id_text(ids, i, &scratch);
    sum += gmr_hash_bytes(id, strlen(id), i);
  }
  job->checkpoints.input_hash += gmr_hash(task->graph && task->graph->directed, sum);
  return true;
}

static header describe(const gmr_job *job, uint64_t rounds) {
  header head = {.version = VERSION,
                 .input_hash = job->checkpoints.input_hash,
                 .rounds = rounds,
                 .section_count = 1 + job->sets.count};
  memcpy(head.magic, MAGIC, sizeof MAGIC);
  head.options_hash = job->task->options_hash;
  for (size_t i = 0; i < job->memory.holding_count; i++) {
    head.section_count += job->memory.holdings[i].item_size > 0;
  }
  head.checksum = gmr_checksum(&head, offsetof(header, checksum), 0);
  return head;
}

static bool write_section(gmr_job *job, gmr_output *output, const void *data, uint64_t size,
                          char *window) {
  uint64_t sum = 0;
  bool ok = gmr_output_write(output, &size, sizeof size);
  for (uint64_t at = 0; ok && at < size; at += WINDOW) {
    const char *bytes = (const char *)data + at;
    size_t some = gmr_min(WINDOW, size - at);
    if (window) ok = gmr_copy_out(&job->memory, window, bytes, some);
    sum += gmr_checksum(window ? window : bytes, some, at / GMR_CHECKSUM_BLOCK);
    ok = ok && gmr_output_write(output, window ? window : bytes, some);
  }
  return ok && gmr_output_write(output, &sum, sizeof sum);
}

static bool save(gmr_job *job, const char *path, const void *variables, size_t size) {
  header head = describe(job, job->result->report.rounds);
  char *window = job->memory.device->is_host ? NULL : gmr_allocate(WINDOW, 1);
  gmr_output output;
  bool ok = gmr_output_open(&output, path, &job->context->runtime) &&
            (window || job->memory.device->is_host) &&
            gmr_output_write(&output, &head, sizeof head) &&
            write_section(job, &output, variables, size, NULL);
  output.replaces = true;  // so that even the first is on the disk before it has its name
  for (size_t i = 0; ok && i < job->memory.holding_count; i++) {
    const gmr_holding *array = &job->memory.holdings[i];
    if (array->item_size) ok = write_section(job, &output, array->block, array->bytes, window);
  }
  for (const gmr_set *set = job->sets.newest; ok && set; set = set->next) {
    ok = write_section(job, &output, set->list, gmr_set_size(job, set) * sizeof(uint32_t), window);
  }
  free(window);
  return gmr_output_close(&output, ok);
}

static bool refuse(const gmr_source *file, const char *cause) {
  return gmr_fail(GMR_ERROR_INPUT, "the checkpoint %s %s; delete it, or name another folder",
                  file->path, cause);
}

static bool take_word(gmr_span *rest, uint64_t *word) {
  if (gmr_span_size(*rest) < sizeof *word) return false;
  memcpy(word, rest->begin, sizeof *word);
  rest->begin += sizeof *word;
  return true;
}

// Takes a section of `least` to `most` bytes.
static bool take_section(const gmr_source *file, gmr_span *rest, uint64_t least, uint64_t most,
                         gmr_span *section) {
  uint64_t size = 0;
  uint64_t sum = 0;
  if (!take_word(rest, &size) || size > gmr_span_size(*rest)) {
    return refuse(file, "is truncated or damaged");
  }
  *section = (gmr_span){rest->begin, rest->begin + size};
  rest->begin = section->end;
  return (take_word(rest, &sum) && size >= least && size <= most &&
          sum == gmr_checksum(section->begin, size, 0)) ||
         refuse(file, "is truncated or damaged");
}

static bool restore_set(gmr_job *job, const gmr_source *file, gmr_span section, gmr_set *set) {
  uint64_t count = gmr_span_size(section) / sizeof(uint32_t);
  uint32_t *vertices = gmr_allocate(count, sizeof *vertices);
  bool ok = vertices != NULL;
  if (ok) memcpy(vertices, section.begin, count * sizeof *vertices);
  for (uint64_t i = 0; ok && i < count; i++) {
    ok = vertices[i] < gmr_vertex_count(job) || refuse(file, "is damaged");
  }
  gmr_set_clear(job, set);
  if (ok) gmr_add_to_set(&job->sets, set, vertices, count);
  free(vertices);
  return ok && gmr_ok(job);
}

static bool check_header(const gmr_job *job, const gmr_source *file, header *head) {
  if (gmr_span_size(file->text) < sizeof *head) return refuse(file, "is truncated or damaged");
  memcpy(head, file->text.begin, sizeof *head);
  if (memcmp(head->magic, MAGIC, sizeof MAGIC) != 0) {
    return refuse(file, "is damaged, or is no checkpoint");
  }
  if (head->checksum != gmr_checksum(head, offsetof(header, checksum), 0)) {
    return refuse(file, "is damaged");
  }
  if (head->version < 1 || head->version > VERSION) return refuse(file, "is from a newer graphmr");
  header own = describe(job, head->rounds);
  const gmr_version_one *old = &job->task->version_one;
  if (head->version == 1) {
    own.options_hash = old->options_hash ? old->options_hash : own.options_hash;
    own.section_count += old->giant_set && head->section_count > own.section_count;
  }
  if (head->options_hash != own.options_hash) {
    return refuse(file, "is of another job, or of other options");
  }
  if (head->input_hash != own.input_hash) return refuse(file, "is of another input");
  return head->section_count == own.section_count ||
         refuse(file, "holds other state than this job has");
}

// Sets come from the newest. One that only version 1 had is passed over.
static bool restore_sets(gmr_job *job, const gmr_source *file, const header *head, gmr_span *rest) {
  bool has_giant = head->section_count > describe(job, 0).section_count;
  gmr_set *set = job->sets.newest;
  for (size_t age = job->sets.count + has_giant; age > 0; age--) {
    gmr_span section;
    if (!take_section(file, rest, 0, gmr_vertex_count(job) * sizeof(uint32_t), &section)) {
      return false;
    }
    if (has_giant && age == job->task->version_one.giant_set) continue;
    if (!restore_set(job, file, section, set)) return false;
    set = set->next;
  }
  return true;
}

static bool restore(gmr_job *job, const gmr_source *file, void *variables, size_t size) {
  header head;
  if (!check_header(job, file, &head)) return false;
  gmr_span rest = {file->text.begin + sizeof head, file->text.end};
  gmr_span section;
  if (!take_section(file, &rest, size, size, &section)) return false;
  if (size) memcpy(variables, section.begin, size);
  for (size_t i = 0; i < job->memory.holding_count; i++) {
    const gmr_holding *array = &job->memory.holdings[i];
    if (!array->item_size) continue;
    if (!take_section(file, &rest, array->bytes, array->bytes, &section) ||
        !gmr_copy_in(&job->memory, array->block, section.begin, array->bytes)) {
      return false;
    }
  }
  if (!restore_sets(job, file, &head, &rest)) return false;
  for (gmr_edges *edges = job->lists; edges; edges = edges->next) gmr_edges_reset(job, edges);
  job->result->report.rounds = job->result->report.resumed_rounds = head.rounds;
  return gmr_span_empty(rest) || refuse(file, "is damaged");
}

static bool resume(gmr_job *job, char *path, void *variables, size_t size) {
  uint64_t exists = access(path, F_OK) == 0;
  if (!hash_input(job) || !gmr_reduce_words(job, &exists, 1, GMR_REDUCE_OR)) return false;
  if (!exists) {
    return job->cluster->rank > 0 || gmr_make_folder(job->context->options.checkpoint, 0777);
  }
  if (!gmr_same_file(job->cluster, path)) return false;  // a node's own disk may hold an older one
  gmr_source file = {.path = path, .is_file = true};
  bool ok = gmr_source_open(&file, &job->context->runtime) && restore(job, &file, variables, size);
  file.path = NULL;
  gmr_source_close(&file);
  return ok;
}

bool gmr_checkpoint(gmr_job *job, void *variables, size_t size) {
  const gmr_context_options *options = &job->context->options;
  if (!gmr_ok(job) || !options->checkpoint || job->is_rerun) return gmr_ok(job);
  bool first = !job->checkpoints.called;
  job->checkpoints.called = true;
  enum { DUE = 1, HAS_TABLE = 2 };
  uint64_t flags =
      omp_get_wtime() - job->checkpoints.saved_at >= options->checkpoint_interval ? DUE : 0;
  for (const gmr_table *table = job->tables; table; table = table->next) {
    if (table->group_count) flags |= HAS_TABLE;
  }
  if (!gmr_reduce_words(job, &flags, 1, GMR_REDUCE_OR)) return false;
  if (flags & HAS_TABLE) {
    gmr_stop(job, "a checkpoint cannot hold a table; call gmr_table_clear() first");
  }
  if (!first && job->host.words.count != job->checkpoints.word_count) {
    gmr_stop(job, "a checkpoint cannot hold the words of text keys that its loop has emitted");
  }
  if ((!first && !(flags & DUE)) || !gmr_catch_up(&job->launcher)) return gmr_ok(job);
  char *path = gmr_format_text("%s/checkpoint", options->checkpoint);
  gmr_sound(&job->memory,
            path && (first ? resume(job, path, variables, size)
                           : job->cluster->rank > 0 || save(job, path, variables, size)));
  free(path);
  job->checkpoints.saved_at = omp_get_wtime();
  return gmr_ok(job);
}

void gmr_discard_checkpoint(gmr_job *job, const char *why) {
  gmr_warn(&job->context->runtime, "the checkpoint in %s %s, so the job starts again",
           job->context->options.checkpoint, why);
  job->result->report.rounds = job->result->report.resumed_rounds = 0;
}
