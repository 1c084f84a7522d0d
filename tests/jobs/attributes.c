// Outputs attributes as they were read: --param file=F with number=COLUMN, text=COLUMN and
// more=COLUMN. With edges=directed or undirected, it outputs the edges, and values=N columns.
#include <graphmr/job.h>

GMR_VALUES(weights, int64_t);

GMR_MAP void list_edge(const gmr_stateless *s, gmr_edge edge, weights *out) {
  gmr_emit(out, gmr_pair(edge.source, edge.target), (int64_t)edge.weight);
}
GMR_EDGE_MAP(list_edge, gmr_stateless, weights);

GMR_MAP void list_stray(const gmr_stateless *s, gmr_edge edge, weights *out) {
  gmr_emit(out, gmr_pair(edge.source, GMR_NO_VERTEX), 0);
}
GMR_EDGE_MAP(list_stray, gmr_stateless, weights);

GMR_MAIN(job) {
  const char *edges = gmr_param_text(job, "edges", NULL);
  if (edges) {
    gmr_table *table = gmr_new_table(job);
    GMR_RUN(job, list_edge, NULL, .direction = GMR_ONCE, .table = table);
    if (strcmp(edges, "stray") == 0) GMR_RUN(job, list_stray, NULL, .table = table);
    gmr_output_edges(job, table, strcmp(edges, "directed") == 0);
    int columns = (int)gmr_param_number(job, "values", 0);
    if (columns > 0) gmr_output_values(job, "weight", GMR_TYPE_INT64, table, 0);
    if (columns > 1) gmr_output_values(job, "again", GMR_TYPE_INT64, table, 0);
    return;
  }
  const char *file = gmr_param_file(job, "file");
  const char *number = gmr_param_text(job, "number", NULL);
  const char *text = gmr_param_text(job, "text", NULL);
  const char *more = gmr_param_text(job, "more", NULL);
  double *numbers = number ? gmr_read_attribute(job, file, number, NAN) : NULL;
  uint32_t *texts = text ? gmr_read_category(job, file, text) : NULL;
  uint32_t *others = more ? gmr_read_category(job, file, more) : NULL;
  for (int round = 0; gmr_checkpoint(job, &round, sizeof round) && round < 2; round++) continue;
  if (number) gmr_output_array(job, "number", GMR_TYPE_DOUBLE, numbers);
  if (text) gmr_output_array(job, "text", GMR_TYPE_WORD, texts);
  if (more) gmr_output_array(job, "more", GMR_TYPE_WORD, others);
  if (more) gmr_output_array(job, "more_number", GMR_TYPE_UINT32, others);
  gmr_output_fact(job, "red", GMR_FACT_COUNT, gmr_category(job, "red"));
}
