// CSRs that are made from another: the transpose, parallel edges made one, and all ranks' together.
#include "graphs/csr.h"
#include "graphs/rows.h"

static bool copy_edges(const void *from, size_t part, size_t parts, gmr_chain *chain) {
  const gmr_edge_copy copy = *(const gmr_edge_copy *)from;
  const gmr_csr own = *copy.csr;  // which no store can change
  const gmr_csr *csr = &own;
  uint64_t edge = gmr_share(csr->edge_count, part, parts);
  uint64_t last = gmr_share(csr->edge_count, part + 1, parts);
  bool ok = true;
  for (uint32_t row = gmr_csr_source(csr, edge); ok && edge < last; edge++) {
    while (csr->offsets[row + 1] <= edge) row++;
    uint32_t source = row;
    uint32_t target = csr->targets[edge];
    if (source == target && copy.drops_loops) continue;
    if (copy.bounds && gmr_is_beyond(copy.bounds, gmr_csr_weight(csr, edge))) continue;
    if (copy.numbers) {
      source = copy.numbers[source];
      target = copy.numbers[target];
      if (source == GMR_NO_END || target == GMR_NO_END) continue;
    }
    bool swap = copy.turn == GMR_REVERSED || (copy.turn == GMR_LOWER_FIRST && target < source);
    ok = gmr_chain_add(chain, swap ? target : source, swap ? source : target,
                       copy.drops_weights ? 1 : gmr_csr_weight(csr, edge));
  }
  return ok;
}

bool gmr_csr_copy(gmr_edge_copy copy, gmr_chain *chain) {
  return gmr_chain_fill(chain, copy.csr->edge_count, copy_edges, &copy);
}

bool gmr_csr_transpose(const gmr_csr *csr, bool loops, bool weights, gmr_csr *transposed) {
  gmr_chain chain = {0};
  bool ok = gmr_csr_copy((gmr_edge_copy){csr, GMR_REVERSED, !loops, !weights}, &chain) &&
            gmr_csr_build(transposed, csr->vertex_count, &chain, NULL);
  gmr_chain_free(&chain);
  return ok;
}

// In sorted rows, leaves the lightest of each run of equal targets. For the `net`, it leaves their
// sum, if that is above 0.
static void merge_runs(gmr_csr *csr, bool net) {
  uint64_t kept = 0;
  for (uint32_t vertex = 0; vertex < csr->vertex_count; vertex++) {
    uint64_t edge = csr->offsets[vertex];
    uint64_t end = csr->offsets[vertex + 1];
    csr->offsets[vertex] = kept;
    while (edge < end) {
      uint32_t target = csr->targets[edge];
      double weight = gmr_csr_weight(csr, edge);
      while (++edge < end && csr->targets[edge] == target) {
        double other = gmr_csr_weight(csr, edge);
        weight = net ? weight + other : other < weight ? other : weight;
      }
      if (net && weight <= 0) continue;
      csr->targets[kept] = target;
      gmr_set_weight(csr->weights, csr->weight_size, kept++, weight);
    }
  }
  csr->offsets[csr->vertex_count] = csr->edge_count = kept;
}

// Brings parallel edges to one rank, and side by side.
static bool sort_rows(const gmr_csr *csr, bool directed, gmr_cluster *cluster, gmr_csr *sorted) {
  gmr_edge_copy copy = {csr, directed ? GMR_AS_STORED : GMR_LOWER_FIRST};
  gmr_chain chain = {0};
  bool ok = gmr_csr_copy(copy, &chain) && gmr_chain_deal(&chain, cluster);
  // Grouping by target and then, stably, by source leaves every row sorted.
  for (gmr_block *block = chain.first; block; block = block->next) {
    uint32_t *sources = block->sources;
    block->sources = block->targets;
    block->targets = sources;
  }
  gmr_csr by_target = {0};
  ok = ok && gmr_csr_build(&by_target, csr->vertex_count, &chain, NULL) &&
       gmr_csr_transpose(&by_target, true, true, sorted);
  gmr_chain_free(&chain);
  gmr_csr_free(&by_target);
  return ok;
}

bool gmr_csr_simplify(const gmr_csr *csr, bool directed, gmr_cluster *cluster, gmr_csr *simple) {
  if (!sort_rows(csr, directed, cluster, simple)) return false;
  merge_runs(simple, false);
  return true;
}

bool gmr_csr_net(const gmr_csr *csr, bool directed, gmr_cluster *cluster, gmr_csr *net) {
  if (!sort_rows(csr, directed, cluster, net)) return false;
  merge_runs(net, true);
  net->weight_size = 0;
  return true;
}

bool gmr_csr_gather(const gmr_csr *csr, gmr_cluster *cluster, gmr_csr *whole) {
  gmr_buffer all = {0};
  for (uint32_t v = 0; v < csr->vertex_count; v++) {
    for (uint64_t edge = csr->offsets[v]; edge < csr->offsets[v + 1]; edge++) {
      gmr_put_bytes(&all, &(gmr_parcel){v, csr->targets[edge], gmr_csr_weight(csr, edge)},
                    sizeof(gmr_parcel));
    }
  }
  gmr_chain chain = {0};
  bool ok = gmr_cluster_gather(cluster, &all) &&
            gmr_chain_unpack(&chain, (gmr_parcel *)all.data, all.size / sizeof(gmr_parcel));
  free(all.data);
  ok = ok && gmr_csr_build(whole, csr->vertex_count, &chain, NULL);
  gmr_chain_free(&chain);
  return ok;
}
