// Each way in which the engine folds runs of one key, on a graph's edges. A vertex's row has half
// the number of edges to it, that number, and the least of their sources. Each must have some.
#include <graphmr/job.h>

GMR_MAP void to_words(const gmr_stateless *s, gmr_edge edge, gmr_sum_u64 *out) {
  gmr_emit(out, edge.target, 1);
}
GMR_EDGE_MAP(to_words, gmr_stateless, gmr_sum_u64);

GMR_MAP void to_least(const gmr_stateless *s, gmr_edge edge, gmr_min_u128 *out) {
  gmr_u128 ends = {edge.source, edge.target};
  gmr_emit(out, edge.target, ends);
}
GMR_EDGE_MAP(to_least, gmr_stateless, gmr_min_u128);

GMR_MAP void to_halves(const gmr_stateless *s, gmr_edge edge, gmr_sum_f64 *out) {
  gmr_emit(out, edge.target, 0.5);
}
GMR_EDGE_MAP(to_halves, gmr_stateless, gmr_sum_f64);

GMR_MAIN(job) {
  gmr_table *words = gmr_new_table(job);
  gmr_table *least = gmr_new_table(job);
  double *halves = GMR_NEW(job, double, gmr_vertex_count(job));
  GMR_FILL(job, halves, 0);
  GMR_RUN(job, to_words, NULL, .table = words);
  GMR_RUN(job, to_least, NULL, .table = least);
  GMR_RUN(job, to_halves, NULL, .into = halves);
  gmr_output_array(job, "halves", GMR_TYPE_DOUBLE, halves);
  gmr_output_values(job, "edges", GMR_TYPE_UINT64, words, 0);
  gmr_output_values(job, "least", GMR_TYPE_UINT64, least, 0);
}
