// Checks strong components against Tarjan's depth-first search (1972), with a stack of its own.
#include "host/verify/verify.h"

#define NONE UINT32_MAX

typedef struct {
  uint64_t next_arc;
  uint32_t number;  // in the order of discovery; NONE until then
  uint32_t low;     // the least number that it is known to reach, of those with no label
  uint32_t caller;  // the vertex that it was discovered from
  uint32_t below;   // on the stack of vertices that have no label
} visit;

typedef struct {
  const gmr_neighbours *lists;
  visit *visits;
  uint32_t *labels;
  uint32_t count;
  uint32_t top;
} walk;

static void discover(walk *now, uint32_t v, uint32_t caller) {
  now->visits[v] = (visit){now->lists->first[v], now->count, now->count, caller, now->top};
  now->top = v;
  now->count++;
}

// The stack holds a component, from its top down to `head`.
static void pop_component(walk *now, uint32_t head) {
  uint32_t end = now->visits[head].below;
  uint32_t least = head;
  for (uint32_t v = now->top; v != end; v = now->visits[v].below) least = v < least ? v : least;
  for (; now->top != end; now->top = now->visits[now->top].below) now->labels[now->top] = least;
}

static void walk_from(walk *now, uint32_t start) {
  discover(now, start, NONE);
  for (uint32_t v = start; v != NONE;) {
    visit *own = &now->visits[v];
    if (own->next_arc == now->lists->first[v + 1]) {
      if (own->low == own->number) pop_component(now, v);
      v = own->caller;
      continue;
    }
    // An arc that discovers a vertex is looked at again when the walk comes back.
    uint32_t target = now->lists->arcs[own->next_arc].target;
    const visit *other = &now->visits[target];
    if (other->number == NONE) {
      discover(now, target, v);
      v = target;
      continue;
    }
    if (now->labels[target] == NONE && other->low < own->low) own->low = other->low;
    own->next_arc++;
  }
}

bool gmr_label_strongly(const gmr_neighbours *lists, uint32_t n, uint32_t *labels) {
  walk now = {lists, gmr_allocate(n, sizeof(visit)), labels, 0, NONE};
  if (!now.visits) return false;
  for (uint32_t v = 0; v < n; v++) now.visits[v].number = labels[v] = NONE;
  for (uint32_t v = 0; v < n; v++) {
    if (now.visits[v].number == NONE) walk_from(&now, v);
  }
  free(now.visits);
  return true;
}
