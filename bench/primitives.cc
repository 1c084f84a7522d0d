// The CPU's shuffle and reduce primitives, and the memory bandwidth that bounds them.
//   primitives [PAIRS] [Google Benchmark's options]
#include <benchmark/benchmark.h>
#include <omp.h>

#include <algorithm>
#include <memory>
#include <random>
#include <vector>

extern "C" {
#include "base/memory.h"
#include "base/sort.h"
#include "graphmr/graphmr.h"
}

namespace {

size_t pair_count = 1 << 22;

template <typename Item>
auto allocate(benchmark::State &state, size_t count) {
  std::unique_ptr<Item[], decltype(&free)> block(
      static_cast<Item *>(gmr_allocate_zeroed(count, sizeof(Item))), free);
  if (!block) state.SkipWithError(gmr_last_error());
  return block;
}

// Both sorts take random 32-bit keys with 32-bit values, on one thread.
void RadixSort(benchmark::State &state) {
  int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  auto keys = allocate<uint64_t>(state, 2 * pair_count);
  auto values = allocate<uint32_t>(state, 2 * pair_count);
  std::mt19937 random(1);
  while (state.KeepRunning()) {
    state.PauseTiming();
    std::generate_n(keys.get(), pair_count, std::ref(random));
    state.ResumeTiming();
    if (!gmr_radix_sort({keys.get(), values.get()}, {&keys[pair_count], &values[pair_count]},
                        pair_count, 4)) {
      state.SkipWithError(gmr_last_error());
    }
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(pair_count));
  omp_set_num_threads(threads);
}

void StdSort(benchmark::State &state) {
  std::vector<std::pair<uint32_t, uint32_t>> pairs(pair_count);
  std::mt19937 random(1);
  while (state.KeepRunning()) {
    state.PauseTiming();
    for (auto &pair : pairs) pair.first = random();
    state.ResumeTiming();
    std::sort(pairs.begin(), pairs.end(), [](auto a, auto b) { return a.first < b.first; });
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(pair_count));
}

// Sums a value for each edge of a random graph into its target, on all threads.
void sum_by_key(benchmark::State &state, gmr_shuffle shuffle, uint64_t memory_limit) {
  gmr_context_options options = GMR_CONTEXT_DEFAULTS;
  options.device = "cpu";
  options.shuffle = shuffle;
  options.memory_limit = memory_limit;
  gmr_pagerank_options rounds = GMR_PAGERANK_DEFAULTS;
  rounds.iterations = 10;
  std::string spec =
      "gen:uniform,weights=none,scale=" + std::to_string(gmr_bit_width(pair_count) - 5);
  const char *input = spec.c_str();
  gmr_context *context = nullptr;
  gmr_graph *graph = nullptr;
  if (gmr_context_create(&options, &context) ||
      gmr_graph_read(context, &input, 1, nullptr, &graph)) {
    state.SkipWithError(gmr_last_error());
  }
  while (state.KeepRunning()) {
    gmr_result *result = nullptr;
    if (gmr_pagerank(context, graph, &rounds, &result)) state.SkipWithError(gmr_last_error());
    gmr_result_free(result);
  }
  state.SetItemsProcessed(state.iterations() * rounds.iterations *
                          static_cast<int64_t>(pair_count));
  gmr_graph_free(graph);
  gmr_context_free(context);
}

void SumBySorting(benchmark::State &state) {
  sum_by_key(state, GMR_SHUFFLE_SORT, 0);
}

// The limit leaves no room for a plan.
void SumByCombining(benchmark::State &state) {
  sum_by_key(state, GMR_SHUFFLE_AUTO, 4 * pair_count + (128 << 10));
}

void SumByPlan(benchmark::State &state) {
  sum_by_key(state, GMR_SHUFFLE_AUTO, 0);
}

// Bytes read, on all threads.
void Bandwidth(benchmark::State &state) {
  size_t count = 16 * pair_count;
  auto words = allocate<uint64_t>(state, count);
  while (state.KeepRunning()) {
    uint64_t sum = 0;
#pragma omp parallel for reduction(+ : sum)
    for (size_t i = 0; i < count; i++) sum += words[i];
    benchmark::DoNotOptimize(sum);
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(count * sizeof(uint64_t)));
}

BENCHMARK(RadixSort)->UseRealTime();
BENCHMARK(StdSort)->UseRealTime();
BENCHMARK(SumBySorting)->UseRealTime();
BENCHMARK(SumByCombining)->UseRealTime();
BENCHMARK(SumByPlan)->UseRealTime();
BENCHMARK(Bandwidth)->UseRealTime();

}  // namespace

int main(int argc, char **argv) {
  benchmark::Initialize(&argc, argv);
  if (argc > 1) {
    pair_count = size_t{1} << gmr_bit_width(gmr_max(1024, strtoull(argv[1], nullptr, 10)) - 1);
  }
  return benchmark::RunSpecifiedBenchmarks() == 0;
}
