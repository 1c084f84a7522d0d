// A libFuzzer target for what amends a graph. The input is an edge list, a form feed and a table of
// vertices; its last byte picks the options.
#include <stdio.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "graphs/graph.h"

// A small machine, so that a header which claims much is refused rather than served.
// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker chose this name
int __wrap_sysinfo(struct sysinfo *system) {
  *system = (struct sysinfo){.totalram = 4 << 20, .mem_unit = 1};
  return 0;
}

static void require(bool condition) {
  if (!condition) abort();
}

static int hold(const uint8_t *data, size_t size, gmr_scratch *path) {
  int file = memfd_create("input", 0);
  require(file >= 0 && write(file, data, size) == (ssize_t)size);
  snprintf(path->text, sizeof path->text, "/proc/self/fd/%d", file);
  return file;
}

static void check_graph(const gmr_graph *graph, const gmr_read_options *options) {
  const gmr_csr *csr = &graph->csr;
  require(csr->vertex_count == graph->ids.count && gmr_ids_are_ordered(&graph->ids));
  uint32_t vertex = 0;
  require(!options->missing || gmr_graph_find(graph, "1", &vertex) != GMR_OK);
  for (uint64_t edge = 0; edge < csr->edge_count; edge++) {
    require(csr->targets[edge] < csr->vertex_count);
    require(!options->min_weight || !graph->weighted || gmr_csr_weight(csr, edge) >= 2);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static gmr_context *context;
  gmr_context_options one_thread = GMR_CONTEXT_DEFAULTS;
  one_thread.threads = 1;
  require(context || gmr_context_create(&one_thread, &context) == GMR_OK);
  if (!size) return 0;
  const uint8_t *cut = memchr(data, '\f', size);
  const uint8_t *table = cut ? cut + 1 : data;
  gmr_scratch paths[2];
  int files[] = {hold(data, cut ? (size_t)(cut - data) : size, &paths[0]),
                 hold(table, (size_t)(data + size - table), &paths[1])};
  uint8_t bits = data[size - 1] ^ '\n';
  gmr_read_options options = GMR_READ_DEFAULTS;
  options.vertices = bits & 1 ? NULL : paths[1].text;
  options.missing = bits & 2 ? "NULL,,1" : NULL;
  options.min_weight = bits & 4 ? &(double){2} : NULL;
  options.ignore_weights = bits & 8;
  options.simple = bits & 16;
  options.columns = bits & 32 ? "1,2,km" : NULL;
  gmr_graph *graph = NULL;
  *gmr_thread_error() = (gmr_error){GMR_OK};
  if (gmr_graph_read(context, &(const char *){paths[0].text}, 1, &options, &graph) == GMR_OK) {
    check_graph(graph, &options);
  } else {
    require(!graph && *gmr_last_error());
  }
  gmr_graph_free(graph);
  close(files[0]);
  close(files[1]);
  return 0;
}
