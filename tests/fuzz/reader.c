// A libFuzzer target for one reader, which READER names. The input's last byte picks the options.
// Whatever is read must be a sound graph, and whatever is refused must be refused with a message.
#include <stdio.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "graphs/graph.h"
#include "graphs/lines/split.h"

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chose these names

// A small machine, so that a header which claims much is refused rather than served.
int __wrap_sysinfo(struct sysinfo *system) {
  *system = (struct sysinfo){.totalram = 4 << 20, .mem_unit = 1};
  return 0;
}

// Every checksum is 0, so that a changed .gmr file gets past them.
uint64_t __wrap_gmr_checksum(const void *bytes, size_t size, uint64_t first_block) {
  return 0;
}

// NOLINTEND(bugprone-reserved-identifier)

static void require(bool condition) {
  if (!condition) abort();
}

static bool is_reader(const char *name) {
  return strcmp(READER, name) == 0;
}

static gmr_read_options choose_options(uint8_t bits) {
  static const char *const columns[] = {NULL, NULL, "2,1", "source,target,weight"};
  gmr_read_options options = GMR_READ_DEFAULTS;
  bits ^= '\n';  // so that an ordinary file gets the defaults
  options.format = is_reader("detected") || is_reader("packed") ? NULL : READER;
  options.directed = bits & 1 ? GMR_NO : GMR_DETECT;
  options.header = (gmr_choice)((bits >> 1 & 3) % 3);
  options.simple = bits & 8;
  options.ignore_weights = (bits & 48) == 16;
  options.drop_zeros = (bits & 48) == 32;
  options.delimiter = (bits & 48) == 48 ? ';' : 0;
  options.columns = columns[bits >> 6];
  return options;
}

static void check_graph(gmr_context *context, const gmr_graph *graph) {
  const gmr_csr *csr = &graph->csr;
  require(csr->vertex_count == graph->ids.count && gmr_ids_are_ordered(&graph->ids));
  require(csr->offsets[0] == 0 && csr->offsets[csr->vertex_count] == csr->edge_count);
  for (uint64_t edge = 0; edge < csr->edge_count; edge++) {
    require(csr->targets[edge] < csr->vertex_count);
  }
  if (csr->vertex_count >= 1000) return;
  gmr_graph_write(context, graph, "/dev/null", "pajek");
  gmr_graph_write(context, graph, "/dev/null", csr->edge_count % 2 ? "graphml" : "metis");
}

// Dropping zeros leaves every row to the general parser, which must agree with the scanner.
static void check_scanner(gmr_context *context, const char *path, gmr_read_options options,
                          const gmr_graph *scanned) {
  if (options.ignore_weights || options.simple) return;
  options.drop_zeros = true;
  gmr_graph *parsed = NULL;
  require((gmr_graph_read(context, &path, 1, &options, &parsed) == GMR_OK) == (scanned != NULL));
  if (!scanned) return;
  const gmr_csr *csr = &scanned->csr;
  require(parsed->ids.count == csr->vertex_count);
  for (uint32_t v = 0; v < csr->vertex_count; v++) {
    gmr_scratch texts[2];
    require(strcmp(gmr_graph_id(parsed, v, &texts[0]), gmr_graph_id(scanned, v, &texts[1])) == 0);
  }
  uint64_t kept = 0;
  for (uint64_t edge = 0; edge < csr->edge_count; edge++) {
    if (gmr_csr_weight(csr, edge) == 0) continue;
    require(kept < parsed->csr.edge_count && parsed->csr.targets[kept] == csr->targets[edge] &&
            gmr_csr_source(&parsed->csr, kept) == gmr_csr_source(csr, edge) &&
            gmr_csr_weight(&parsed->csr, kept) == gmr_csr_weight(csr, edge));
    kept++;
  }
  require(kept == parsed->csr.edge_count);
  gmr_graph_free(parsed);
}

// The fast scan of a job's lines must find what the general parser does.
static void check_splitting(const gmr_text_file *file) {
  gmr_split split = {0};
  gmr_buffer scratch = {0};
  gmr_find_named_field(file, "a", &(uint32_t){0});
  bool ok = gmr_split_piece(&split, file, file->text, 3);
  const gmr_line_extent *found = (const gmr_line_extent *)split.lines.data;
  uint64_t count = 0;
  for (gmr_span line, rest = file->text; ok && gmr_take_line(&rest, &line);) {
    if (gmr_is_skipped(file, line)) continue;
    require(++count <= split.count);
    while (found->count == 0) found++;
    const uint64_t *extent = (const uint64_t *)split.fields.data + found->first;
    gmr_cursor cursor = {.splitter = &file->splitter, .rest = line};
    uint32_t fields = 0;
    for (gmr_field field; gmr_take_line_field(&cursor, &field); extent++) {
      require(++fields <= found->count);
      gmr_span text = gmr_span_of(split.bytes.data + (*extent >> 32));
      require(gmr_span_size(text) == (uint32_t)*extent &&
              gmr_same_text(text, gmr_field_text(field, &scratch, &(bool){false})));
    }
    require(fields == found->count && file->text.begin + found->offset == line.begin);
    found++;
  }
  require(!ok || count == split.count);
  free(scratch.data);
  gmr_free_split(&split);
}

// The readers that make no graph: a job's lines, and values for vertices.
static void read_other_text(gmr_context *context, const char *path,
                            const gmr_read_options *options) {
  gmr_cluster alone = {.size = 1};
  gmr_lines lines;
  if (gmr_open_lines(&lines, &path, 1,
                     (gmr_job_dialect){options->simple ? ',' : ' ', !options->drop_zeros}, options,
                     &(gmr_runtime){.cluster = &alone})) {
    for (size_t i = 0; i < lines.count; i++) check_splitting(&lines.files[i]);
  }
  gmr_close_lines(&lines);
  gmr_graph *graph = NULL;
  double values[8];
  require(gmr_graph_read(context, &(const char *){"gen:path,scale=3"}, 1, NULL, &graph) == GMR_OK);
  gmr_graph_read_values(graph, path, values);
  gmr_graph_free(graph);
}

// A few packed bytes can hold gigabytes, which would only slow the search.
static bool stop_unpacking(void *user, const char *stage, uint64_t done, uint64_t total) {
  return strcmp(stage, "unpacking") != 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  enum { CHECKSUMS_AT = 64 };
  static const char zeros[64];
  static gmr_context *context;
  gmr_context_options one_thread = GMR_CONTEXT_DEFAULTS;
  one_thread.threads = 1;
  one_thread.progress = stop_unpacking;
  require(context || gmr_context_create(&one_thread, &context) == GMR_OK);
  int file = memfd_create("input", 0);
  require(file >= 0 && write(file, data, size) == (ssize_t)size);
  if (is_reader("gmr")) require(pwrite(file, zeros, sizeof zeros, CHECKSUMS_AT) == sizeof zeros);
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  gmr_read_options options =
      choose_options(size && !is_reader("gmr") && !is_reader("packed") ? data[size - 1] : '\n');
  gmr_graph *graph = NULL;
  *gmr_thread_error() = (gmr_error){GMR_OK};
  if (is_reader("lines")) {
    read_other_text(context, path, &options);
  } else if (gmr_graph_read(context, &(const char *){path}, 1, &options, &graph) == GMR_OK) {
    check_graph(context, graph);
  } else {
    require(!graph && *gmr_last_error());
  }
  if (is_reader("edgelist")) check_scanner(context, path, options, graph);
  gmr_graph_free(graph);
  close(file);
  return 0;
}
