// A graph job's attributes, and its result as a graph.
#include <dlfcn.h>

#include "base/checksum.h"
#include "graphmr/graph_io.h"
#include "graphs/table/vertex_column.h"
#include "host/engine/output.h"
#include "host/jobs/process.h"

static bool has_graph(gmr_job *job) {
  if (!job->task->graph) gmr_stop(job, "a job on lines has no vertices");
  return gmr_ok(job);
}

// ---- Attributes ----

// The ranks must have read alike, and a checkpoint is only good for what they read.
static void share(gmr_job *job, void *array, const void *values, size_t size, uint64_t seed) {
  uint64_t hash = gmr_hash_bytes(values, gmr_vertex_count(job) * size, seed);
  gmr_sound(&job->memory, gmr_cluster_same(job->cluster, hash, "files of attributes"));
  if (!job->checkpoints.called) {
    job->checkpoints.input_hash = gmr_hash(job->checkpoints.input_hash, hash);
  }
  gmr_upload(job, array, 0, gmr_vertex_count(job), values);
}

static gmr_vertex_column describe(gmr_job *job, const char *path, const char *column) {
  if (!path || !column) gmr_stop(job, "an attribute needs a file and a column, and one is NULL");
  return (gmr_vertex_column){
      job->task->graph,      path, column, &job->context->runtime, &job->result->files,
      .quiet = job->is_rerun};
}

double *gmr_read_attribute(gmr_job *job, const char *path, const char *column, double otherwise) {
  gmr_vertex_column wanted = describe(job, path, column);
  double *array = GMR_NEW(job, double, gmr_vertex_count(job));
  double *values = has_graph(job) ? gmr_read_vertex_numbers(&wanted, otherwise) : NULL;
  if (gmr_sound(&job->memory, values != NULL)) share(job, array, values, sizeof *values, 0);
  free(values);
  return gmr_ok(job) ? array : NULL;
}

uint32_t *gmr_read_category(gmr_job *job, const char *path, const char *column) {
  gmr_vertex_column wanted = describe(job, path, column);
  gmr_ids *words = &job->result->words;
  uint32_t *array = GMR_NEW(job, uint32_t, gmr_vertex_count(job));
  uint32_t *values = has_graph(job) ? gmr_read_vertex_words(&wanted, words) : NULL;
  if (gmr_sound(&job->memory, values != NULL)) {
    share(job, array, values, sizeof *values,
          gmr_hash_bytes(words->texts.bytes, words->texts.starts[words->count], 0));
  }
  free(values);
  return gmr_ok(job) ? array : NULL;
}

uint32_t gmr_category(const gmr_job *job, const char *text) {
  const gmr_ids *words = &job->result->words;
  for (uint32_t word = 0; job->task->graph && word < words->count; word++) {
    if (strcmp(gmr_text_at(&words->texts, word), text) == 0) return word;
  }
  return UINT32_MAX;
}

// ---- Edges ----

static void add_ends(gmr_job *job, const char *name, const uint64_t *pairs, uint64_t count,
                     int shift) {
  uint32_t *ends = gmr_allocate(count, sizeof *ends);
  uint32_t greatest = 0;
  for (uint64_t row = 0; ends && row < count; row++) {
    ends[row] = (uint32_t)(pairs[row] >> shift);
    greatest = (uint32_t)gmr_max(greatest, ends[row]);
  }
  if (gmr_sound(&job->memory, ends != NULL) && count && greatest >= gmr_vertex_count(job)) {
    gmr_stop(job, "gmr_output_edges needs keys that are gmr_pair() of two vertices");
  }
  gmr_output_column(job, name, GMR_TYPE_VERTEX, ends, count);
}

void gmr_output_edges(gmr_job *job, gmr_table *table, bool directed) {
  gmr_result *result = job->result;
  if (result->column_count) gmr_stop(job, "gmr_output_edges must come before any other column");
  if (has_graph(job)) gmr_output_keys(job, "pair", GMR_TYPE_UINT64, table);
  if (!gmr_ok(job)) return;
  free((void *)result->columns[0].name);
  gmr_region pairs = result->regions[0];
  result->column_count = 0;
  add_ends(job, "source", pairs.data, result->row_count, 32);
  add_ends(job, "target", pairs.data, result->row_count, 0);
  gmr_free_region(pairs);
  result->drawing = directed ? GMR_DRAW_ARCS : GMR_DRAW_EDGES;
}

// Code that calls a function of ours has its name.
gmr_output_kind gmr_program_output_kind(const gmr_program *program) {
  static const char name[] = "gmr_output_edges";
  if (program->reads_lines) return GMR_OUTPUT_TABLE;
  Dl_info object;
  gmr_buffer code = {0};
  bool never = program->origin && dladdr((void *)program->schedule, &object) &&
               gmr_read_whole(object.dli_fname, &code) &&
               !memmem(code.data, code.size, name, sizeof name);
  free(code.data);
  return never ? GMR_OUTPUT_VERTICES : GMR_OUTPUT_EDGES;
}
