// Our own binary format: the CSR and its ids as they lie in memory, so that a file is just mapped.
// docs/formats.md gives the layout, which every later version must still open.
#include <stddef.h>

#include "base/checksum.h"
#include "graphs/formats/format.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error ".gmr files and the number scanner need a little-endian machine"
#endif

static const char MAGIC[8] = "\x89GMR\r\n\x1A\n";
enum { VERSION = 1, ALIGNMENT = 64, WINDOW = 8 * GMR_CHECKSUM_BLOCK };
enum { DIRECTED = 1, WEIGHTED = 2, LABELLED = 4 };
enum { OFFSETS, TARGETS, WEIGHTS, ID_WORDS, ID_BYTES, LABEL_STARTS, LABEL_BYTES, SECTIONS };

typedef struct {
  char magic[8];
  uint32_t version;
  uint32_t flags;
  uint64_t vertex_count;
  uint64_t edge_count;
  uint32_t weight_size;
  uint32_t id_kind;
  uint64_t first_id;
  uint64_t id_bytes;
  uint64_t label_bytes;
  uint64_t checksums[SECTIONS];
  uint64_t header_checksum;
} header;

_Static_assert(sizeof(header) == 128, "the layout is fixed");

static void size_sections(const header *head, uint64_t sizes[SECTIONS]) {
  uint64_t starts = (head->vertex_count + 1) * sizeof(uint64_t);
  sizes[OFFSETS] = starts;
  sizes[TARGETS] = head->edge_count * sizeof(uint32_t);
  sizes[WEIGHTS] = head->edge_count * head->weight_size;
  sizes[ID_WORDS] = head->id_kind == GMR_IDS_RANGE  ? 0
                    : head->id_kind >= GMR_IDS_TEXT ? starts
                                                    : starts - sizeof(uint64_t);
  sizes[ID_BYTES] = head->id_bytes;
  sizes[LABEL_STARTS] = head->flags & LABELLED ? starts : 0;
  sizes[LABEL_BYTES] = head->label_bytes;
}

static uint64_t padded(uint64_t size) {
  return gmr_divide_up(size, ALIGNMENT) * ALIGNMENT;
}

static uint64_t checksum_of(const header *head) {
  return gmr_checksum(head, offsetof(header, header_checksum), 0);
}

static bool write_gmr(gmr_output *output, const gmr_graph *graph) {
  const gmr_ids *ids = &graph->ids;
  bool text = gmr_ids_are_text(ids);
  if (ids->kind == GMR_IDS_LISTED || (text && ids->count && !*gmr_text_at(&ids->texts, 0))) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "the ids in a .gmr file are integers, or text that is not empty; convert the "
                    "ids, or write another format");
  }
  header head = {.version = VERSION,
                 .flags = graph->directed * DIRECTED | graph->weighted * WEIGHTED |
                          (graph->labels.starts ? LABELLED : 0),
                 .vertex_count = ids->count,
                 .edge_count = graph->csr.edge_count,
                 .weight_size = graph->csr.weight_size,
                 .id_kind = ids->kind,
                 .first_id = ids->kind == GMR_IDS_RANGE ? ids->first : 0,
                 .id_bytes = text ? ids->texts.starts[ids->count] : 0,
                 .label_bytes = graph->labels.starts ? graph->labels.starts[ids->count] : 0};
  memcpy(head.magic, MAGIC, sizeof MAGIC);
  const void *sections[SECTIONS] = {graph->csr.offsets, graph->csr.targets,
                                    graph->csr.weights, text ? ids->texts.starts : ids->numbers,
                                    ids->texts.bytes,   graph->labels.starts,
                                    graph->labels.bytes};
  uint64_t sizes[SECTIONS];
  size_sections(&head, sizes);
  for (int i = 0; i < SECTIONS; i++) head.checksums[i] = gmr_checksum(sections[i], sizes[i], 0);
  head.header_checksum = checksum_of(&head);
  static const char zeros[ALIGNMENT] = {0};
  bool ok = gmr_output_write(output, &head, sizeof head);
  for (int i = 0; i < SECTIONS; i++) {
    for (uint64_t at = 0; ok && at < sizes[i]; at += WINDOW) {
      ok = gmr_progress(output->runtime, "writing", at, sizes[i]) &&
           gmr_output_write(output, (const char *)sections[i] + at, gmr_min(WINDOW, sizes[i] - at));
    }
    ok = ok && gmr_output_write(output, zeros, padded(sizes[i]) - sizes[i]);
  }
  return ok;
}

// A file on its way in. Checksums catch accidents; the other checks keep any file from doing harm.
typedef struct {
  gmr_graph *graph;
  const gmr_runtime *runtime;
  header head;
  char *sections[SECTIONS];
  uint64_t sizes[SECTIONS];
} image;

static bool refuse(const image *file, const char *cause) {
  return gmr_fail(GMR_ERROR_INPUT, "%s: the .gmr file is %s; copy or convert it again",
                  gmr_source_name(&file->graph->image), cause);
}

static bool recognise(const gmr_source *source) {
  return gmr_span_size(source->text) >= 4 && memcmp(source->text.begin, MAGIC, 4) == 0;
}

static bool find_sections(image *file) {
  const gmr_source *source = &file->graph->image;
  header *head = &file->head;
  uint64_t size = gmr_span_size(source->text);
  if (!recognise(source)) {
    return gmr_fail(GMR_ERROR_INPUT, "%s is not a .gmr file; leave --format out",
                    gmr_source_name(source));
  }
  if (size < sizeof *head) return refuse(file, "truncated");
  memcpy(head, source->text.begin, sizeof *head);
  if (memcmp(head->magic, MAGIC, sizeof MAGIC) != 0 ||
      (uintptr_t)source->text.begin % sizeof(uint64_t)) {
    return refuse(file, "damaged, as if copied as text");
  }
  if (head->version > VERSION) {
    return gmr_fail(GMR_ERROR_INPUT,
                    "%s has .gmr version %u, and this graphmr reads up to %d; upgrade it",
                    gmr_source_name(source), head->version, VERSION);
  }
  if (head->header_checksum != checksum_of(head) || head->version == 0 ||
      head->vertex_count > GMR_MAX_VERTICES || head->id_kind > GMR_IDS_WIDE ||
      (head->weight_size != 0 && head->weight_size != sizeof(float) &&
       head->weight_size != sizeof(double))) {
    return refuse(file, "damaged in its header");
  }
  if (head->edge_count > size || head->id_bytes > size || head->label_bytes > size) {
    return refuse(file, "truncated");
  }
  size_sections(head, file->sizes);
  uint64_t at = sizeof *head;
  for (int i = 0; i < SECTIONS && at <= size; i++) {
    file->sections[i] = (char *)source->text.begin + at;
    at += padded(file->sizes[i]);
  }
  return at == size || refuse(file, at > size ? "truncated" : "longer than its header says");
}

static void release(const image *file, const void *start, size_t size) {
  if (file->runtime->frugal && file->graph->image.mapping) gmr_drop_pages(start, size);
}

// Whether a block holds a target that is no vertex, or a weight that needs a note.
static bool holds_oddity(const image *file, int section, const char *bytes, size_t size) {
  const header *head = &file->head;
  if (section == WEIGHTS) {
    gmr_csr some = {.weight_size = head->weight_size, .weights = (void *)bytes};
    return !gmr_weights_are_ordinary(&some, 0, size / head->weight_size);
  }
  uint32_t limit = (uint32_t)head->vertex_count;
  uint32_t stray = 0;
  size_t count = section == TARGETS ? size / sizeof limit : 0;
  for (size_t i = 0; i < count; i++) stray |= ((const uint32_t *)bytes)[i] >= limit;
  return stray;
}

// What a pass over the file adds up, for each section.
typedef struct {
  uint64_t checksums[SECTIONS];
  uint64_t oddities[SECTIONS];
} findings;

// Looks at a block for everything while it is in the cache.
static void check_block(const image *file, int section, uint64_t block, findings *found) {
  const char *bytes = file->sections[section] + block * GMR_CHECKSUM_BLOCK;
  size_t size = gmr_min(GMR_CHECKSUM_BLOCK, file->sizes[section] - block * GMR_CHECKSUM_BLOCK);
  uint64_t checksum = gmr_checksum(bytes, size, block);
  bool odd = holds_oddity(file, section, bytes, size);
  release(file, bytes, size);
#pragma omp atomic
  found->checksums[section] += checksum;
#pragma omp atomic
  found->oddities[section] += odd;
}

// One pass over this rank's share of each section, in which threads never wait for each other.
static bool check_blocks(const image *file, findings *found) {
  const gmr_cluster *cluster = file->runtime->cluster;
  uint64_t size = gmr_span_size(file->graph->image.text) / cluster->size;
  _Atomic uint64_t done = 0;
  _Atomic bool cancelled = false;
#pragma omp parallel num_threads(gmr_threads_for(size / 64))
  for (int section = 0; section < SECTIONS; section++) {
    uint64_t blocks = gmr_divide_up(file->sizes[section], GMR_CHECKSUM_BLOCK);
    uint64_t first = gmr_share(blocks, cluster->rank, cluster->size);
    uint64_t end = gmr_share(blocks, cluster->rank + 1, cluster->size);
#pragma omp for schedule(dynamic, 2) nowait
    for (uint64_t block = first; block < end; block++) {
      if (cancelled) continue;
      check_block(file, section, block, found);
      done += GMR_CHECKSUM_BLOCK;
      if (!gmr_progress(file->runtime, "reading", gmr_min(done, size), size)) cancelled = true;
    }
  }
  return !cancelled;
}

static bool check_sections(const image *file, bool *odd_weights) {
  findings found = {0};
  if (!check_blocks(file, &found) ||
      !gmr_cluster_reduce(file->runtime->cluster, &found, sizeof found / sizeof(uint64_t),
                          GMR_TYPE_UINT64, GMR_REDUCE_SUM)) {
    return false;
  }
  *odd_weights = found.oddities[WEIGHTS];
  if (memcmp(found.checksums, file->head.checksums, sizeof found.checksums) != 0) {
    return refuse(file, "damaged: a checksum does not match");
  }
  return !found.oddities[TARGETS] || refuse(file, "damaged: an edge leads to no vertex");
}

static bool rises(const uint64_t *starts, uint64_t count, uint64_t end) {
  uint64_t falls = 0;
#pragma omp parallel for num_threads(gmr_threads_for(count / 8)) reduction(| : falls)
  for (uint64_t i = 0; i < count; i++) falls |= (starts[i + 1] - starts[i]) | starts[i + 1];
  return !(falls >> 63) && starts[0] == 0 && starts[count] == end;
}

static bool texts_are_sound(const gmr_texts *texts, uint32_t count, uint64_t size,
                            size_t shortest) {
  if (!rises(texts->starts, count, size)) return false;
  bool sound = true;
#pragma omp parallel for num_threads(gmr_threads_for(count)) reduction(&& : sound)
  for (uint32_t i = 0; i < count; i++) {
    gmr_span text = {gmr_text_at(texts, i), gmr_text_at(texts, i + 1)};
    size_t length = strnlen(text.begin, gmr_span_size(text));
    sound = sound && length + 1 == gmr_span_size(text) && length >= shortest && gmr_is_utf8(text);
  }
  return sound;
}

static bool adopt_names(const image *file) {
  gmr_graph *graph = file->graph;
  const header *head = &file->head;
  gmr_ids *ids = &graph->ids;
  uint64_t *words = (uint64_t *)file->sections[ID_WORDS];
  *ids = (gmr_ids){head->id_kind, (uint32_t)head->vertex_count, head->first_id};
  if (gmr_ids_are_text(ids)) {
    ids->texts = (gmr_texts){words, file->sections[ID_BYTES]};
  } else if (ids->kind != GMR_IDS_RANGE) {
    ids->numbers = words;
  }
  if (head->flags & LABELLED) {
    graph->labels =
        (gmr_texts){(uint64_t *)file->sections[LABEL_STARTS], file->sections[LABEL_BYTES]};
  }
  return ((!ids->texts.starts || texts_are_sound(&ids->texts, ids->count, head->id_bytes, 1)) &&
          gmr_ids_are_ordered(ids) &&
          (!graph->labels.starts ||
           texts_are_sound(&graph->labels, ids->count, head->label_bytes, 0))) ||
         refuse(file, "damaged in its ids");
}

// Takes this rank's share of the edges.
static bool adopt_edges(const image *file, bool weights) {
  const gmr_cluster *cluster = file->runtime->cluster;
  const header *head = &file->head;
  const uint64_t *offsets = (uint64_t *)file->sections[OFFSETS];
  if (!rises(offsets, head->vertex_count, head->edge_count)) {
    return refuse(file, "damaged in its offsets");
  }
  uint64_t first = gmr_share(head->edge_count, cluster->rank, cluster->size);
  gmr_csr *csr = &file->graph->csr;
  *csr =
      (gmr_csr){.vertex_count = (uint32_t)head->vertex_count,
                .weight_size = weights ? head->weight_size : 0,
                .edge_count = gmr_share(head->edge_count, cluster->rank + 1, cluster->size) - first,
                .offsets = (uint64_t *)offsets,
                .targets = (uint32_t *)file->sections[TARGETS] + first,
                .weights = file->sections[WEIGHTS] + first * head->weight_size};
  if (cluster->size == 1) return true;
  csr->offsets = gmr_allocate(head->vertex_count + 1, sizeof *offsets);
  for (uint64_t v = 0; csr->offsets && v <= head->vertex_count; v++) {
    csr->offsets[v] = gmr_min(gmr_max(offsets[v], first) - first, csr->edge_count);
  }
  return csr->offsets != NULL;
}

static void note_weights(const image *file) {
  const gmr_csr *csr = &file->graph->csr;
  for (uint64_t first = 0; first < csr->edge_count; first += WINDOW) {
    uint64_t count = gmr_min(WINDOW, csr->edge_count - first);
    gmr_note_weights(file->graph, gmr_source_name(&file->graph->image), first, first + count);
    release(file, (char *)csr->weights + first * csr->weight_size, count * csr->weight_size);
  }
}

bool gmr_open_image(gmr_graph *graph, gmr_source *source, const gmr_read_options *options,
                    const gmr_runtime *runtime) {
  graph->image = *source;
  *source = (gmr_source){0};
  graph->format = gmr_gmr_format.name;
  gmr_runtime own = *runtime;
  own.frugal |=
      runtime->cluster->size > 1 || gmr_span_size(graph->image.text) > gmr_host_memory() / 2;
  image file = {.graph = graph, .runtime = &own};
  if (options->columns) {
    return gmr_fail(GMR_ERROR_ARGUMENT, "--columns is for text, not for a .gmr file");
  }
  bool odd_weights = false;
  if (!find_sections(&file) || !check_sections(&file, &odd_weights)) return false;
  graph->directed =
      options->directed == GMR_DETECT ? file.head.flags & DIRECTED : options->directed == GMR_YES;
  graph->weighted = file.head.flags & WEIGHTED && (!options->ignore_weights || options->drop_zeros);
  if (!adopt_names(&file) || !adopt_edges(&file, graph->weighted)) return false;
  if (odd_weights) note_weights(&file);
  return true;
}

// gmr_open_image() serves a .gmr file that is the only input.
static bool read_among_others(gmr_reader *reader) {
  return gmr_fail(GMR_ERROR_INPUT,
                  "%s: a .gmr file must be the only input, and under MPI a plain file",
                  gmr_source_name(reader->source));
}

const gmr_format gmr_gmr_format = {"gmr", ".gmr", recognise, read_among_others, write_gmr};
