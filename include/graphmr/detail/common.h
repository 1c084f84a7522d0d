// Not for direct use: see <graphmr/job.h>. How both back ends find neighbours, and common ones.
// It is part of <graphmr/neighbours.h>, whose types it uses.
#ifndef GRAPHMR_DETAIL_COMMON_H
#define GRAPHMR_DETAIL_COMMON_H

// It follows a function's name in a loop over vertices, and adds an argument to the call.
#define GMR_WITH_ROWS(...) (__VA_ARGS__, &input_.vertices.rows)

GMR_OP bool gmr_has_row(const gmr_neighbour_rows *rows, uint32_t vertex) {
  return vertex - rows->first < rows->count;
}

GMR_OP gmr_neighbourhood gmr_row_around(const gmr_neighbour_rows *rows, uint32_t vertex) {
  const uint64_t *row = rows->offsets + (vertex - rows->first);
  uint64_t start = row[0] - rows->skipped;
  gmr_neighbourhood around = {vertex, (uint32_t)(row[1] - row[0]), rows->neighbours + start,
                              rows->ways ? rows->ways + start : NULL};
  return around;
}

// Lists that differ this much in length are searched, and not walked.
GMR_OP bool gmr_dwarfs(gmr_neighbourhood one, gmr_neighbourhood other) {
  return one.count / 32 > other.count;
}

// Each of these moves both places on to the next neighbour that the lists share, if there is one.

GMR_OP bool gmr_merge_to_common(gmr_link link, uint32_t *at_source, uint32_t *at_target) {
  while (*at_source < link.source.count && *at_target < link.target.count) {
    uint32_t of_source = link.source.neighbours[*at_source];
    uint32_t of_target = link.target.neighbours[*at_target];
    if (of_source == of_target) return true;
    *at_source += of_source < of_target;
    *at_target += of_target < of_source;
  }
  return false;
}

GMR_OP bool gmr_seek_common(gmr_neighbourhood few, uint32_t *at_few, gmr_neighbourhood many,
                            uint32_t *at_many) {
  for (; *at_few < few.count; ++*at_few) {
    *at_many = gmr_seek(many, *at_many, few.neighbours[*at_few]);
    if (*at_many == many.count) return false;
    if (many.neighbours[*at_many] == few.neighbours[*at_few]) return true;
  }
  return false;
}

// The CPU's table of where a source has its neighbours. It is filled once for all the source's
// links, if the map asks. Looking the target's neighbours up there takes a branch for each that is
// found, where a merge takes one for each step.
typedef struct gmr_places {
  uint16_t *slots;  // the place after the first neighbour that falls in each, or 0
  bool filled;
  bool wanted;  // by any link so far
} gmr_places;

GMR_OP void gmr_fill_places(gmr_places *places, gmr_neighbourhood source, bool filled) {
  if (places->filled == filled) return;
  places->filled = filled;
  for (uint32_t after = source.count; after > 0; after--) {
    places->slots[source.neighbours[after - 1] % GMR_PLACE_SLOTS] = (uint16_t)(filled ? after : 0);
  }
}

GMR_OP bool gmr_look_up_common(gmr_link link, uint32_t *at_source, uint32_t *at_target) {
  gmr_fill_places(link.places, link.source, true);
  for (; *at_target < link.target.count; ++*at_target) {
    uint32_t vertex = link.target.neighbours[*at_target];
    uint32_t after = link.places->slots[vertex % GMR_PLACE_SLOTS];
    if (__builtin_expect(!after, true)) continue;
    *at_source = after - 1;
    if (link.source.neighbours[*at_source] < vertex) {
      *at_source = gmr_seek(link.source, after, vertex);
    }
    if (*at_source < link.source.count && link.source.neighbours[*at_source] == vertex) return true;
  }
  return false;
}

GMR_OP bool gmr_find_common(gmr_link link, uint32_t *at_source, uint32_t *at_target) {
  if (link.places) link.places->wanted = true;
  if (gmr_dwarfs(link.target, link.source)) {
    return gmr_seek_common(link.source, at_source, link.target, at_target);
  }
  if (link.places && link.source.count <= GMR_PLACE_SLOTS / 4) {
    return gmr_look_up_common(link, at_source, at_target);
  }
  return gmr_dwarfs(link.source, link.target)
             ? gmr_seek_common(link.target, at_target, link.source, at_source)
             : gmr_merge_to_common(link, at_source, at_target);
}

#endif
