// Not for direct use: see <graphmr/job.h>. The CPU's loop over links. It is part of
// <graphmr/neighbours.h>, whose types it uses.
#ifndef GRAPHMR_DETAIL_LINKS_H
#define GRAPHMR_DETAIL_LINKS_H

// Fetches where a later link's target has its row, and the row of one that comes sooner.
GMR_OP void gmr_fetch_links(const gmr_links *links, uint64_t index, uint64_t end) {
  if (index + GMR_AHEAD >= end) return;
  const gmr_neighbour_rows *rows = &links->targets;
  const uint32_t *targets = links->sources.neighbours + (index - links->sources.skipped);
  uint32_t later = targets[GMR_AHEAD];
  uint32_t sooner = targets[GMR_AHEAD / 2];
  if (gmr_has_row(rows, later)) __builtin_prefetch(&rows->offsets[later - rows->first]);
  if (gmr_has_row(rows, sooner)) {
    const uint64_t *row = rows->offsets + (sooner - rows->first);
    __builtin_prefetch(rows->neighbours + (row[0] - rows->skipped));
    __builtin_prefetch(rows->neighbours + (row[1] - rows->skipped));
  }
}

#define GMR_LINK_LOOP(map, State, Channel)                                                         \
  GMR_BODY(map, State, Channel, {                                                                  \
    const gmr_neighbour_rows *sources_ = &input_.links.sources;                                    \
    gmr_places places_ = {lane_ ? lane_->places : NULL};                                           \
    uint64_t index_ = input_.links.first + input_.first;                                           \
    const uint64_t end_ = index_ + input_.count;                                                   \
    for (uint64_t row_ = gmr_row_of(sources_->offsets, 0, sources_->count, index_); index_ < end_; \
         row_++) {                                                                                 \
      const gmr_neighbourhood source_ =                                                            \
          gmr_row_around(sources_, sources_->first + (uint32_t)row_);                              \
      for (uint32_t at_ = (uint32_t)(index_ - sources_->offsets[row_]);                            \
           at_ < source_.count && index_ < end_; at_++, index_++) {                                \
        if (places_.wanted) gmr_fetch_links(&input_.links, index_, end_);                          \
        if (!gmr_has_row(&input_.links.targets, source_.neighbours[at_])) continue;                \
        gmr_link link_ = {source_, gmr_row_around(&input_.links.targets, source_.neighbours[at_]), \
                          gmr_ways(source_, at_), &places_};                                       \
        gmr_start_item(&out_.emitter.requests, gmr_pair(source_.vertex, link_.target.vertex), 1);  \
        GMR_PROBE_NEIGHBOURS(GMR_NEIGHBOUR_LIST, link_.source)                                     \
        GMR_PROBE_NEIGHBOURS(GMR_TARGET_LIST, link_.target)                                        \
        map(&state_, link_, &out_);                                                                \
      }                                                                                            \
      gmr_fill_places(&places_, source_, false);                                                   \
    }                                                                                              \
  })

#endif
