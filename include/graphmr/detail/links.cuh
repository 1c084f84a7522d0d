// Not for direct use: see <graphmr/job.h>. The GPU's loop over links: a thread for each. It is part
// of <graphmr/neighbours.h>, whose types it uses.
#ifndef GRAPHMR_DETAIL_LINKS_CUH
#define GRAPHMR_DETAIL_LINKS_CUH

template <typename Map>
GMR_MAP void gmr_for_links(const gmr_input &input, gmr_emitter *out, Map map) {
  __shared__ uint4 table[GMR_BLOCK_TILE / 4];
  const gmr_neighbour_rows &sources = input.links.sources;
  gmr_for_tiles(out, (uint32_t)input.count, false, [&](uint32_t first, uint32_t end) {
    const uint64_t start = input.links.first + input.first + first;
    gmr_find_rows<1>(sources.offsets, sources.count, 0, start, end - first, table);
#pragma unroll 1
    for (uint32_t i = threadIdx.x; i < end - first; i += GMR_BLOCK) {
      uint32_t row = (&table->x)[i];
      uint32_t place = (uint32_t)(start + i - sources.offsets[row]);
      gmr_neighbourhood source = gmr_row_around(&sources, sources.first + row);
      uint32_t target = source.neighbours[place];
      if (!gmr_has_row(&input.links.targets, target)) continue;
      gmr_start_item(&out->requests, gmr_pair(source.vertex, target), 1);
      map(gmr_link{source, gmr_row_around(&input.links.targets, target), gmr_ways(source, place)});
    }
  });
}

#define GMR_LINK_LOOP(map, State, Channel)                         \
  GMR_CUDA_KERNEL(gmr_lean_##map, State, gmr_plain, true, false, ) \
  GMR_CUDA_KERNEL(                                                 \
      gmr_general_##map, State, Channel, false, true,              \
      gmr_for_links(input_, &out_.emitter, [&](gmr_link link_) { map(&state_, link_, &out_); }))

#endif
