// Fuzzes the reader of Arrow tables. The input's first line has the columns' names and formats, and
// the rest fills their buffers, each of which has exactly the size that its array calls for.
#include "graphs/arrow/cells.h"
#include "graphs/graph.h"

enum { MOST_COLUMNS = 5, MOST_BLOCKS = 256, TEXT_SIZE = 40 };

typedef struct {
  const uint8_t *data;
  size_t size;
  size_t at;
  void *blocks[MOST_BLOCKS];
  size_t block_count;
  int held;  // schemas and batches that are not yet released
  int batches_left;
  struct ArrowSchema schema;
} maker;

static void require(bool condition) {
  if (!condition) abort();
}

static uint8_t draw(maker *all) {
  return all->at < all->size ? all->data[all->at++] : (uint8_t)(all->at++ % 7);
}

static void *block(maker *all, size_t size) {
  require(all->block_count < MOST_BLOCKS);
  return all->blocks[all->block_count++] = calloc(size ? size : 1, 1);
}

static uint8_t *drawn(maker *all, size_t size) {
  uint8_t *bytes = block(all, size);
  for (size_t i = 0; i < size; i++) bytes[i] = draw(all);
  return bytes;
}

// Offsets may fall, or be negative. Nothing tells how many bytes they index, so none passes those.
static struct ArrowArray *make_array(maker *all, const struct ArrowSchema *schema, int64_t length) {
  gmr_arrow_type type = gmr_arrow_type_of(schema->format);
  struct ArrowArray *array = block(all, sizeof *array);
  const void **buffers = (const void **)block(all, 4 * sizeof *buffers);
  *array = (struct ArrowArray){length, -(draw(all) % 2), draw(all) % 4, 2, .buffers = buffers};
  size_t count = array->offset + length;
  buffers[0] = draw(all) % 2 ? drawn(all, (count + 7) / 8) : NULL;
  if (type.layout == GMR_ARROW_OFFSETS) {
    char *offsets = block(all, (count + 1) * type.width);
    for (size_t i = 0; i <= count; i++) {
      memcpy(offsets + i * type.width, &(int64_t){draw(all) % (TEXT_SIZE + 2) - 1}, type.width);
    }
    buffers[1] = offsets;
  } else if (type.width < TEXT_SIZE * 2) {
    buffers[1] = drawn(all, type.kind == GMR_ARROW_FLAGS ? (count + 7) / 8 : count * type.width);
  }
  if (type.layout != GMR_ARROW_FIXED) buffers[array->n_buffers++] = drawn(all, TEXT_SIZE);
  static const int64_t size = TEXT_SIZE;
  if (type.layout == GMR_ARROW_VIEWS) buffers[array->n_buffers++] = &size;
  if (schema->dictionary) array->dictionary = make_array(all, schema->dictionary, draw(all) % 9);
  return array;
}

static void release_batch(struct ArrowArray *batch) {
  ((maker *)batch->private_data)->held--;
  batch->release = NULL;
}

static int get_next(struct ArrowArrayStream *stream, struct ArrowArray *batch) {
  static const void *all_valid[1];
  maker *all = stream->private_data;
  *batch = (struct ArrowArray){0};
  if (!all->batches_left--) return 0;
  int64_t count = all->schema.n_children;
  *batch = (struct ArrowArray){draw(all) % 12, 0, draw(all) % 2, 1, count, all_valid};
  batch->children = (struct ArrowArray **)block(all, count * sizeof *batch->children);
  for (int i = 0; i < count; i++) {
    int64_t length = batch->length + batch->offset - (draw(all) == UINT8_MAX);
    batch->children[i] = make_array(all, all->schema.children[i], length < 0 ? 0 : length);
  }
  batch->release = release_batch;
  batch->private_data = all;
  all->held++;
  return 0;
}

static void release_schema(struct ArrowSchema *schema) {
  ((maker *)schema->private_data)->held--;
  schema->release = NULL;
}

static int get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *schema) {
  maker *all = stream->private_data;
  *schema = all->schema;
  all->held++;
  return 0;
}

static void release_stream(struct ArrowArrayStream *stream) {
  stream->release = NULL;
}

// Columns are NAME=FORMAT, or NAME=INDEX=FORMAT for a dictionary, between blanks.
static void make_schema(maker *all, char *line) {
  struct ArrowSchema **children =
      (struct ArrowSchema **)block(all, MOST_COLUMNS * sizeof *children);
  all->schema = (struct ArrowSchema){"+s", .children = children, .release = release_schema,
                                     .private_data = all};
  while (line && all->schema.n_children < MOST_COLUMNS) {
    char *rest = strsep(&line, " ");
    struct ArrowSchema *own = children[all->schema.n_children++] = block(all, 2 * sizeof *own);
    own->name = strsep(&rest, "=");
    own->format = rest ? strsep(&rest, "=") : "C";
    own[1].format = rest;
    own->dictionary = rest ? &own[1] : NULL;
  }
}

// What is read can be written, and read again to as many edges.
static void check_graph(gmr_context *context, const gmr_graph *graph) {
  require(graph->ids.kind == GMR_IDS_LISTED || gmr_ids_are_ordered(&graph->ids));
  struct ArrowArrayStream stream;
  gmr_graph *again = NULL;
  if (gmr_edges_to_arrow(graph, &stream) != GMR_OK) return;
  require(gmr_graph_from_arrow(context, &stream, NULL, NULL, &again) == GMR_OK &&
          again->edge_count == graph->edge_count && again->ids.count <= graph->ids.count);
  gmr_graph_free(again);
  gmr_result *forest = NULL;
  uint64_t rows[64];
  require(gmr_mst(context, graph, NULL, &forest) == GMR_OK &&
          gmr_forest_rows(context, forest, rows) == GMR_OK);
  for (uint64_t i = 0; i < gmr_result_row_count(forest); i++) require(rows[i] < graph->rows.count);
  gmr_result_free(forest);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static gmr_context *context;
  gmr_context_options one_thread = GMR_CONTEXT_DEFAULTS;
  one_thread.threads = 1;
  require(context || gmr_context_create(&one_thread, &context) == GMR_OK);
  char line[128] = "";
  if (size) memcpy(line, data, gmr_min(size, sizeof line - 1));
  line[strcspn(line, "\n")] = '\0';
  maker all = {data, size, strlen(line) + 1};
  make_schema(&all, line);
  uint8_t bits = draw(&all);
  all.batches_left = bits % 4;
  gmr_read_options reading = GMR_READ_DEFAULTS;
  reading.missing = bits & 4 ? NULL : bits & 8 ? ",1" : "";
  reading.drop_zeros = bits & 16;
  reading.simple = bits & 32;
  reading.columns = bits & 64 ? ",,3" : NULL;
  gmr_arrow_options options = GMR_ARROW_DEFAULTS;
  options.keeps_rows = true;
  options.vertex_count = bits & 128 ? 7 : 0;
  struct ArrowArrayStream stream = {get_schema, get_next, NULL, release_stream, &all};
  gmr_graph *graph = NULL;
  gmr_status status = gmr_graph_from_arrow(context, &stream, &reading, &options, &graph);
  require(!stream.release && !all.held && (status == GMR_OK) == (graph != NULL));
  for (size_t i = 0; i < all.block_count; i++) free(all.blocks[i]);
  if (graph) check_graph(context, graph);
  gmr_graph_free(graph);
  return 0;
}
