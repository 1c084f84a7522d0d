// Attributes from a second file, and a result that is a graph: the roads that stay within a county,
// each weighed by the people at its two ends.
//   graphmr run examples/local_roads.c graphs/samples/towns.csv -o local.graphml
//     --param towns=examples/data/town_facts.csv
#include <graphmr/job.h>

typedef struct {
  const uint32_t *county;  // 0 if it is not known
  const double *people;
} state;

GMR_MAP void keep_local(const state *s, gmr_edge edge, gmr_max_f64 *out) {
  uint32_t county = s->county[edge.source];
  gmr_emit_if(out, county != 0 && county == s->county[edge.target],
              gmr_unordered_pair(edge.source, edge.target),
              s->people[edge.source] + s->people[edge.target]);
}
GMR_EDGE_MAP(keep_local, state, gmr_max_f64);

GMR_MAIN(job) {
  const char *towns = gmr_param_file(job, "towns");
  state s = {gmr_read_category(job, towns, "county"), gmr_read_attribute(job, towns, "people", 0)};
  gmr_table *roads = gmr_new_table(job);
  GMR_RUN(job, keep_local, &s, .direction = GMR_ONCE, .unweighted = true, .table = roads);
  gmr_output_edges(job, roads, false);
  gmr_output_values(job, "weight", GMR_TYPE_DOUBLE, roads, 0);
}
