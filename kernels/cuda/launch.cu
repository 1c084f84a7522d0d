// Lays out and launches operators' kernels.
#include "graphmr/detail/outbox.cuh"
#include "kernels/cuda/gpu.cuh"
#include "kernels/tiles.h"

namespace {

// Kernels count their items in 32 bits.
constexpr uint64_t GREATEST_COUNT = 1ULL << 30;

CUfunction find_kernel(gmr_gpu *gpu, const gmr_kernel *kernel, int variant) {
  const void *linked = reinterpret_cast<const void *>(kernel->cuda[variant]);
  if (linked) return gmr_gpu_find_kernel(gpu, linked, nullptr);
  char *name = gmr_format_text("gmr_%s_%s", variant == GMR_LEAN ? "lean" : "general", kernel->name);
  CUfunction found = name ? gmr_gpu_find_kernel(gpu, nullptr, name) : nullptr;
  free(name);
  return found;
}

int choose_variant(const gmr_input &input, const gmr_sink &sink) {
  const gmr_selection &selection = input.selection;
  bool lean_kind = input.kind == GMR_VERTICES || input.kind == GMR_LISTED_EDGES ||
                   input.kind == GMR_SORTED_ARCS || input.kind == GMR_PLANNED_TOTALS;
  bool plain_input = lean_kind && !selection.sample_shift && !selection.only && !selection.except &&
                     !selection.sifts && !selection.turns_origins;
  return plain_input && !sink.queue.keys && !sink.loads && !sink.changed.list ? GMR_LEAN
                                                                              : GMR_GENERAL;
}

uint32_t choose_outbox(const gmr_sink &sink) {
  bool words = sink.queue.value_size == 4 || sink.queue.value_size == 8;
  if (sink.kept_edges.origins) return GMR_EDGE_OUTBOX;
  if (sink.queue.keys && words && sink.combiner != GMR_NO_COMBINER) return GMR_PAIR_OUTBOX;
  return sink.changed.list || sink.kept_vertices.list ? GMR_VERTEX_OUTBOX : GMR_NO_OUTBOX;
}

size_t outbox_bytes(uint32_t kind) {
  const size_t contents[] = {0, sizeof(gmr_outbox::vertices), sizeof(gmr_outbox::edges),
                             sizeof(gmr_outbox::pairs)};
  return kind ? offsetof(gmr_outbox, vertices) + contents[kind] : 0;
}

// Tiles shrink until every block has a few. One that needs no shared memory may be longer.
uint32_t choose_tile(const gmr_input &input, bool unbounded, unsigned blocks) {
  constexpr uint64_t TILES_PER_BLOCK = 4;
  if (input.kind == GMR_SORTED_ARCS) return GMR_WARPS * GMR_SPAN;
  if (input.late.added && input.kind != GMR_LISTED_EDGES) return GMR_BLOCK;  // it may be tiny
  uint64_t steps =
      gmr_divide_up(input.count, (unbounded ? TILES_PER_BLOCK : 1) * blocks * GMR_BLOCK);
  return (uint32_t)gmr_min(steps * GMR_BLOCK, (unbounded ? 8 : 1) * GMR_BLOCK_TILE);
}

// Kernels expect a list, or a round's totals, to start at their first item.
gmr_input piece_of(gmr_input input, uint64_t first, uint64_t count) {
  input.count = count;
  if (input.kind == GMR_PLANNED_TOTALS) {
    input.totals.values =
        static_cast<char *>(input.totals.values) + (first - input.first) * input.totals.size;
  }
  input.first = first;
  if (input.kind != GMR_LISTED_EDGES) return input;
  gmr_listed_edges &edges = input.listed;
  uint64_t skipped = first << input.selection.sample_shift;
  edges.sources += skipped;
  edges.targets += skipped;
  edges.weights.values =
      static_cast<const char *>(edges.weights.values) + skipped * edges.weights.size;
  if (edges.origins) edges.origins += skipped;
  input.first = 0;
  return input;
}

bool launch(gmr_gpu *gpu, const gmr_kernel *kernel, const void *state, const gmr_input &input,
            const gmr_sink &sink, bool low_words) {
  gmr_layout layout = {0, choose_outbox(sink), low_words};
  int variant = choose_variant(input, sink);
  gmr_grid grid = {find_kernel(gpu, kernel, variant), outbox_bytes(layout.outbox)};
  if (!gmr_gpu_size_grid(gpu, &grid)) return false;
  for (uint64_t done = 0; done < input.count; done += GREATEST_COUNT) {
    gmr_input piece =
        piece_of(input, input.first + done, gmr_min(GREATEST_COUNT, input.count - done));
    layout.tile = choose_tile(piece, variant == GMR_LEAN && !layout.outbox, grid.blocks);
    const void *arguments[] = {state, &piece, &sink, &layout};
    if (!gmr_gpu_launch(gpu, grid, gmr_divide_up(piece.count, layout.tile), arguments))
      return false;
  }
  return true;
}

// The second pass of a 128-bit minimum needs only the edges that emitted. If the first has kept
// those, it has also found their roots.
bool lower_low_words(gmr_gpu *gpu, const gmr_kernel *kernel, const void *state, gmr_input input,
                     gmr_sink sink) {
  const gmr_edge_list &kept = sink.kept_edges;
  if (sink.keeps_senders) {
    input = {GMR_LISTED_EDGES, 0, input.count};
    input.listed = {kept.sources, kept.targets, {kept.weights, kept.weight_size}, kept.origins};
    input.late.added = &sink.tally->kept_edges;
  }
  sink.kept_edges = {};
  sink.kept_vertices = {};
  sink.loads = nullptr;
  return launch(gpu, kernel, state, input, sink, true);
}

}  // namespace

bool gmr_gpu_map(gmr_device *device, const gmr_kernel *kernel, const void *state,
                 const gmr_input *input, const gmr_sink *sink) {
  gmr_gpu *gpu = gmr_as_gpu(device);
  if (input->count == 0) return true;
  return launch(gpu, kernel, state, *input, *sink, false) &&
         (!sink->into || sink->value_size != sizeof(gmr_u128) ||
          lower_low_words(gpu, kernel, state, *input, *sink));
}
