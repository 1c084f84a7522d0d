// A job's life, and the calls by which its schedule makes and changes what it holds.
#include "host/engine/job.h"

// Staged edges, work lists and the plan only make rounds faster, and a round makes its own shards.
// Tables can wait on the host, if that is not enough.
static void reclaim(void *user, uint64_t bytes) {
  gmr_job *job = user;
  gmr_drop_plan(&job->plans, job->memory.device);
  gmr_empty_cache(job->staging.cache);
  if (job->memory.device->shard_size) {
    job->memory.device->backend->reserve_shards(job->memory.device, 0);
  }
  for (gmr_edges *edges = job->lists; edges; edges = edges->next) {
    gmr_free_list(&job->memory, &edges->kept);
    gmr_unstage(job->memory.device, &edges->own);
  }
  if (bytes > gmr_device_room(job->memory.device)) gmr_evict_tables(&job->host, job->tables);
}

// A limit on the device's memory is one on the host's as well.
static void open_host_side(gmr_job *job) {
  const gmr_task *task = job->task;
  gmr_host_side *host = &job->host;
  uint64_t limit = job->context->options.memory_limit;
  uint64_t share = limit ? limit : gmr_host_memory() / 3 / (uint64_t)job->cluster->local_size;
  *host = (gmr_host_side){&job->memory, &job->context->runtime, share, {limit ? limit / 4 : share}};
  host->words = gmr_no_words(&host->allowance);
  job->lines = (gmr_line_reader){host,
                                 task->lines,
                                 task->wanted_words,
                                 job->context->options.checkpoint != NULL,
                                 task->lines && task->lines->header == GMR_YES,
                                 .field_words = {&host->allowance}};
}

void gmr_open_job(gmr_job *job, gmr_cache *cache) {
  const gmr_graph *graph = job->task->graph;
  job->cluster = &job->context->cluster;
  job->memory = (gmr_memory){cache->device, reclaim, job};
  job->launcher = (gmr_launcher){&job->memory, gmr_settle_sets, &job->sets};
  job->sets = (gmr_sets){&job->launcher, graph ? graph->ids.count : 0};
  job->staging = (gmr_staging){&job->sets, cache, graph, &job->host.allowance.spilled};
  open_host_side(job);
  job->staging.frugal =
      graph && gmr_graph_is_mapped(graph) &&
      (job->context->runtime.frugal || gmr_csr_bytes(&graph->csr) > gmr_host_memory() / 2);
}

void gmr_close_job(gmr_job *job) {
  gmr_drop_plan(&job->plans, job->memory.device);
  for (gmr_edges *edges = job->lists; edges; edges = edges->next) {
    gmr_unload_edges(&job->memory, edges);
  }
  for (gmr_table *table = job->tables; table; table = table->next) {
    gmr_empty_table(&job->memory, table);
  }
  gmr_close_line_reader(&job->lines);
  gmr_empty_words(&job->host.words);
  gmr_close_memory(&job->memory);
}

uint32_t gmr_vertex_count(const gmr_job *job) {
  return job->sets.vertex_count;
}

uint64_t gmr_edge_count(const gmr_job *job) {
  return job->task->graph ? job->task->graph->edge_count : 0;
}

bool gmr_ok(const gmr_job *job) {
  return !job->memory.failed;
}

// A round that has already failed is the cause of whatever follows.
void gmr_stop(gmr_job *job, const char *message) {
  gmr_catch_up(&job->launcher);
  gmr_misuse(&job->memory, message);
}

void gmr_expect_plan(gmr_job *job) {
  if (job->memory.device->is_host && !job->context->options.memory_limit) return;
  gmr_ready_totals(&job->plans, &job->memory, gmr_vertex_count(job), NULL);
}

bool gmr_reduce_words(gmr_job *job, void *words, uint64_t count, gmr_reduction reduction) {
  return gmr_ok(job) && gmr_sound(&job->memory, gmr_cluster_reduce(job->cluster, words, count,
                                                                   GMR_TYPE_UINT64, reduction));
}

uint64_t gmr_over_ranks(gmr_job *job, uint64_t word, gmr_reduction reduction) {
  return gmr_reduce_words(job, &word, 1, reduction) ? word : 0;
}

uint32_t gmr_field_named(gmr_job *job, const char *name) {
  return gmr_name_field(&job->lines, name);
}

// ---- Sets, work lists and tables ----

gmr_set *gmr_new_set(gmr_job *job) {
  return gmr_make_set(&job->sets);
}

void gmr_free_set(gmr_job *job, gmr_set *set) {
  gmr_drop_set(&job->sets, set);
}

uint64_t gmr_set_size(const gmr_job *job, const gmr_set *set) {
  return gmr_size_of(&job->sets, set);
}

bool gmr_set_may_have_members(const gmr_job *job, const gmr_set *set) {
  return gmr_guess_occupied(&job->sets, (gmr_set *)set);
}

void gmr_set_add(gmr_job *job, gmr_set *set, uint32_t vertex) {
  if (vertex >= gmr_vertex_count(job)) {
    gmr_stop(job, "gmr_set_add was given no vertex of the graph");
  }
  if (gmr_ok(job)) gmr_add_to_set(&job->sets, set, &vertex, 1);
}

void gmr_set_clear(gmr_job *job, gmr_set *set) {
  gmr_empty_set(&job->sets, set);
}

gmr_edges *gmr_new_edges(gmr_job *job) {
  gmr_edges *edges = gmr_hold_on_host(&job->memory, sizeof *edges);
  if (!edges) return NULL;
  edges->next = job->lists;
  return job->lists = edges;
}

void gmr_edges_reset(gmr_job *job, gmr_edges *edges) {
  if (!gmr_ok(job)) return;
  gmr_free_list(&job->memory, &edges->kept);
  edges->unweighted = false;
}

gmr_table *gmr_new_table(gmr_job *job) {
  gmr_table *table = gmr_hold_on_host(&job->memory, sizeof *table);
  if (!table) return NULL;
  table->next = job->tables;
  return job->tables = table;
}

void gmr_table_clear(gmr_job *job, gmr_table *table) {
  if (gmr_ok(job)) gmr_empty_table(&job->memory, table);
}
