// The commands. Parsing, help, completion, the manual page and the run all follow from their rows.
#include <stdlib.h>
#include <string.h>

#include "host/cli/cli.h"

static gmr_status call_mst(work *now, gmr_result **result) {
  const request *asked = &now->asked;
  gmr_mst_options chosen = {sizeof chosen, asked->algorithm, asked->maximum, asked->seed};
  return gmr_mst(now->context, now->graph, &chosen, result);
}

static gmr_status call_cc(work *now, gmr_result **result) {
  const request *asked = &now->asked;
  gmr_cc_options chosen = {sizeof chosen, asked->algorithm, asked->sizes, asked->seed,
                           asked->strong};
  return gmr_cc(now->context, now->graph, &chosen, result);
}

static gmr_status call_communities(work *now, gmr_result **result) {
  gmr_communities_options chosen = GMR_COMMUNITIES_DEFAULTS;
  if (now->asked.iterations) chosen.iterations = now->asked.iterations;
  return gmr_communities(now->context, now->graph, &chosen, result);
}

static gmr_status call_clustering(work *now, gmr_result **result) {
  gmr_clustering_options chosen = {sizeof chosen, now->asked.triangles};
  return gmr_clustering(now->context, now->graph, &chosen, result);
}

// The list is @FILE, or one id if the graph has such a one, or else ids between commas.
static gmr_status mark_vertices(const gmr_graph *graph, char *list, double *values) {
  if (*list == '@') return gmr_graph_read_values(graph, list + 1, values);
  uint32_t vertex = 0;
  const char *separators = gmr_graph_find(graph, list, &vertex) == GMR_OK ? "" : ",";
  for (const char *id = NULL; (id = strsep(&list, separators));) {
    gmr_status status = gmr_graph_find(graph, id, &vertex);
    if (status != GMR_OK) return status;
    values[vertex] = 1;
  }
  return GMR_OK;
}

static gmr_status read_vectors(work *now) {
  request *asked = &now->asked;
  size_t n = gmr_graph_vertex_count(now->graph);
  if (now->vectors || (!asked->personalize && !asked->start)) return GMR_OK;
  now->vectors = calloc(2 * n + 1, sizeof *now->vectors);
  if (!now->vectors) return gmr_context_agree(now->context, GMR_ERROR_MEMORY, "out of memory");
  gmr_status status = GMR_OK;
  if (asked->personalize) {
    asked->pagerank.personalization = now->vectors;
    status = mark_vertices(now->graph, (char *)asked->personalize, now->vectors);
  }
  if (asked->start && status == GMR_OK) {
    asked->pagerank.start = now->vectors + n;
    status = gmr_graph_read_values(now->graph, asked->start, now->vectors + n);
  }
  return gmr_context_agree(now->context, status, gmr_last_error());
}

static gmr_status call_pagerank(work *now, gmr_result **result) {
  const gmr_pagerank_options *chosen = &now->asked.pagerank;
  gmr_status status = read_vectors(now);
  if (status == GMR_OK) status = gmr_pagerank(now->context, now->graph, chosen, result);
  now->unconverged =
      status == GMR_OK && !chosen->iterations && gmr_result_value(*result, "converged") == 0;
  return status;
}

static gmr_status read_sources(work *now) {
  uint32_t n = gmr_graph_vertex_count(now->graph);
  if (now->sources || !now->asked.sources) return GMR_OK;
  double *marks = calloc(n + 1ULL, sizeof *marks);
  now->sources = calloc(n + 1ULL, sizeof *now->sources);
  bool room = marks && now->sources;
  gmr_status status =
      room ? mark_vertices(now->graph, (char *)now->asked.sources, marks) : GMR_ERROR_MEMORY;
  for (uint32_t v = 0; status == GMR_OK && v < n; v++) {
    if (marks[v] > 0) now->sources[now->source_count++] = v;
  }
  free(marks);
  return gmr_context_agree(now->context, status, room ? gmr_last_error() : "out of memory");
}

static gmr_status search(work *now, __typeof__(gmr_bfs) *algorithm, gmr_result **result) {
  const request *asked = &now->asked;
  uint32_t source = 0;
  uint32_t target = 0;
  gmr_status status =
      asked->source ? gmr_graph_find(now->graph, asked->source, &source) : read_sources(now);
  if (status == GMR_OK && asked->target) {
    status = gmr_graph_find(now->graph, asked->target, &target);
  }
  gmr_path_options chosen = {sizeof chosen,     source,         now->sources,
                             now->source_count, &asked->cutoff, asked->target ? &target : NULL,
                             asked->parents};
  return status == GMR_OK ? algorithm(now->context, now->graph, &chosen, result) : status;
}

static gmr_status call_bfs(work *now, gmr_result **result) {
  return search(now, gmr_bfs, result);
}

static gmr_status call_sssp(work *now, gmr_result **result) {
  return search(now, gmr_sssp, result);
}

static gmr_status call_program(work *now, gmr_result **result) {
  const request *asked = &now->asked;
  return now->graph
             ? gmr_program_run(now->context, now->program, now->graph, asked->parameters, result)
             : gmr_program_run_lines(now->context, now->program, now->inputs, now->input_count,
                                     &asked->read, asked->parameters, result);
}

const command commands[] = {
    {"mst", "INPUT...", "the minimum spanning forest",
     "graphmr mst roads.csv -o forest.tsv\n"
     "graphmr mst gen:kron,scale=20 --verify --stats\n",
     JOB | VARIANTS | SEEDED | FOREST, "boruvka random-mate filter partition round-robin kruskal",
     .needs_weights = true, .output = GMR_OUTPUT_EDGES, .call = call_mst,
     .columns = "source target weight"},
    {"cc", "INPUT...", "connected components, weak or strong",
     "graphmr cc soc-net.txt.gz -o components.csv\n"
     "graphmr cc web.txt --strong\n"
     "graphmr cc parts/ --format adjacency --sizes -o -\n",
     JOB | VARIANTS | SEEDED | SIZES, "hook propagate random-mate", .output = GMR_OUTPUT_VERTICES,
     .call = call_cc, .columns = "vertex component"},
    {"communities", "INPUT...", "communities, by label propagation",
     "graphmr communities friends.csv -o communities.csv\n"
     "graphmr communities friends.csv --iterations 30 --simple\n",
     JOB | PROPAGATION, .output = GMR_OUTPUT_VERTICES, .call = call_communities,
     .columns = "vertex community"},
    {"clustering", "INPUT...", "local clustering coefficients, and triangles",
     "graphmr clustering friends.csv --undirected -o clustering.csv\n"
     "graphmr clustering web.txt --triangles\n",
     JOB | TRIANGLES, .output = GMR_OUTPUT_VERTICES, .call = call_clustering,
     .columns = "vertex coefficient"},
    {"pagerank", "INPUT...", "PageRank",
     "graphmr pagerank web.txt --top 20\n"
     "graphmr pagerank flights.csv --columns from,to,seats --weighted -o ranks.tsv\n",
     JOB | RANKING, .is_scored = true, .output = GMR_OUTPUT_VERTICES, .call = call_pagerank,
     .columns = "vertex rank"},
    {"bfs", "INPUT... --source ID", "distances and routes, in hops",
     "graphmr bfs web.txt --source 42 -o hops.tsv\n"
     "graphmr bfs web.txt --sources 42,7 --cutoff 3 --parents\n",
     JOB | SOURCE, .output = GMR_OUTPUT_VERTICES, .call = call_bfs, .columns = "vertex distance"},
    {"sssp", "INPUT... --source ID", "distances and routes, by weight",
     "graphmr sssp roads.gr --source 1 -o distances.tsv\n"
     "graphmr sssp roads.gr --source 1 --target 99\n",
     JOB | SOURCE, .needs_weights = true, .output = GMR_OUTPUT_VERTICES, .call = call_sssp,
     .columns = "vertex distance"},
    {"run", "JOB.c INPUT...", "your own map and reduce, which runs with your rights",
     "graphmr run word_count.c book.txt -o counts.tsv\n"
     "graphmr run shortest_paths.c roads.csv --param source=Oslo\n",
     JOB | PROGRAM, .needs_weights = true, .output = GMR_OUTPUT_VERTICES, .call = call_program},
    {"info", "INPUT...", "what a graph file holds, and how it was read", "graphmr info edges.csv\n",
     READING | SHAPING, .needs_weights = true},
    {"convert", "INPUT... -o FILE", "a graph in another format; .gmr opens fastest",
     "graphmr convert edges.csv.gz -o edges.gmr\n", READING | SHAPING | WRITING,
     .needs_weights = true, .output = GMR_OUTPUT_GRAPH},
    {"generate", "SPEC -o FILE", "a synthetic graph",
     "graphmr generate kron,scale=20,degree=16,seed=1 -o kron.gmr\n", SHAPING | WRITING,
     .needs_weights = true, .output = GMR_OUTPUT_GRAPH},
    {"devices", "", "the CPU and GPUs that can be used", "graphmr devices\n"},
    {0},
};
