// Takes each input to the reader of its format, and a graph to a writer.
#include "graphs/io.h"

#include "graphs/amend.h"
#include "graphs/text/parquet.h"

typedef struct {
  gmr_sources sources;
  const gmr_format *format;  // if one was named
  uint64_t bytes;
} input_set;

static const gmr_format *choose_format(const input_set *inputs, const gmr_source *source) {
  const gmr_format *detected = gmr_format_of_source(source);
  bool stands = detected == &gmr_vertices_format && inputs->sources.count > 1;
  return inputs->format && !stands ? inputs->format : detected;
}

// Columns belong to edge lists, so asking for them settles a doubt. NULL after a failure.
static const gmr_format *heed_columns(const input_set *inputs, const gmr_source *source,
                                      const gmr_format *format) {
  if (format == &gmr_edgelist_format || format == &gmr_tsv_format || format == &gmr_csv_format ||
      format == &gmr_vertices_format || format->is_document) {
    return format;
  }
  if (!inputs->format && format->yields_to_columns) return &gmr_edgelist_format;
  gmr_record_error(GMR_ERROR_ARGUMENT, "--columns is for edge lists, and %s is read as %s",
                   gmr_source_name(source), format->name);
  return NULL;
}

static void note_source(gmr_graph *graph, const input_set *inputs, const gmr_source *source,
                        const gmr_format *format) {
  if (source->is_member && inputs->sources.count == 1) {
    gmr_note(graph, GMR_NOTE_DETECTED, "the graph is in %s", gmr_source_name(source));
  }
  if (source->compression) {
    gmr_note(graph, GMR_NOTE_DETECTED, "the input is compressed with %s", source->compression);
  }
  if (*source->encoding.text) {
    gmr_note(graph, GMR_NOTE_DETECTED, "the text is in %s", source->encoding.text);
  }
  if (inputs->format || format != &gmr_edgelist_format) return;
  const gmr_format *named = gmr_format_of_path(source->path);
  if (named && named->is_document) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s does not start as its extension promises, and is read as an edge list; give "
             "--format edgelist or --format %s",
             gmr_source_name(source), named->name);
  }
  if (gmr_source_resembles_lgl(source)) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "%s looks like LGL, which is not read, and is taken for an edge list with comments; "
             "if it is one, give --format edgelist, and if not, have igraph write it as NCOL",
             gmr_source_name(source));
  }
}

static bool read_source(gmr_reader *reader, const input_set *inputs, size_t index) {
  gmr_source *source = reader->source = &inputs->sources.items[index];
  const gmr_format *format = choose_format(inputs, source);
  if (reader->options->columns && !(format = heed_columns(inputs, source, format))) return false;
  if (format != &gmr_gmr_format && !gmr_source_refuse_binary(source)) return false;
  if (!inputs->format && !format->is_document && !gmr_source_refuse_foreign(source)) return false;
  gmr_builder *builder = &reader->builder;
  note_source(builder->graph, inputs, source, format);
  for (size_t place = 0; !builder->said.format; place++) {
    if (gmr_format_at(place) == format) builder->said.format = place + 1;
  }
  reader->shared = source->is_shared;
  reader->ours = gmr_source_is_ours(&inputs->sources, index, reader->runtime->cluster);
  if (reader->needs & GMR_NEEDS_MULTILINE && !gmr_read_alone(reader)) return true;
  return format->read(reader);
}

// One attempt, under the reader's needs. It ends early, and is true, if it finds another.
static bool attempt(gmr_reader *reader, const input_set *inputs) {
  // Small ids index an array, which must stay in proportion to the input.
  reader->builder.id_limit = gmr_min(gmr_max(1 << 16, inputs->bytes / 8), GMR_MAX_VERTICES);
  if (reader->needs & GMR_NEEDS_INTERNER && !(reader->builder.interner = gmr_interner_create())) {
    return false;
  }
  for (size_t i = 0; i < inputs->sources.count; i++) {
    if (!inputs->sources.items[i].is_open) continue;
    // After a need, this rank still meets the others at each shared source, where they learn of it.
    if (reader->found_needs != reader->needs && !inputs->sources.items[i].is_shared) continue;
    if (!read_source(reader, inputs, i) && reader->found_needs == reader->needs) return false;
    if (reader->needs_are_known) return true;
  }
  return gmr_cluster_reduce(reader->runtime->cluster, &reader->found_needs, 1, GMR_TYPE_UINT32,
                            GMR_REDUCE_OR);
}

// A format that lists its vertices should list each once, and all that its edges name.
static void compare_with_declared(gmr_graph *graph, const gmr_source *source) {
  if (!source->declared_vertices || source->declared_vertices == graph->ids.count) return;
  gmr_note(graph, GMR_NOTE_WARNING, "%s lists %llu vertices, but has %u: %s",
           gmr_source_name(source), (unsigned long long)source->declared_vertices, graph->ids.count,
           source->declared_vertices < graph->ids.count
               ? "edges name some that are not listed"
               : "an id is listed more than once, and is taken for one vertex");
}

static bool read_text(gmr_graph *graph, input_set *inputs, const gmr_read_options *options,
                      const gmr_runtime *runtime) {
  gmr_reader reader = {0};
  bool ok = true;
  do {
    gmr_builder_free(&reader.builder);
    graph->notes.size = 0;
    reader = (gmr_reader){runtime,
                          options,
                          {.graph = graph},
                          .needs = reader.found_needs,
                          .found_needs = reader.found_needs};
    ok = attempt(&reader, inputs);
  } while (ok && reader.found_needs != reader.needs);
  for (size_t i = 0; i < inputs->sources.count; i++) gmr_source_release(&inputs->sources.items[i]);
  if (inputs->sources.count > 1) reader.builder.said.listed = 0;  // other files may add vertices
  const char *name = gmr_source_name(&inputs->sources.items[0]);
  ok = ok && gmr_builder_build(&reader.builder, runtime->cluster, options->directed, name);
  if (ok) {
    graph->format = gmr_format_at(reader.builder.said.format - 1)->name;
    if (graph->ids.count == 0) gmr_note(graph, GMR_NOTE_WARNING, "%s holds no vertices", name);
    if (inputs->sources.count == 1) compare_with_declared(graph, &inputs->sources.items[0]);
  }
  gmr_builder_free(&reader.builder);
  return ok;
}

static bool load(input_set *inputs, const gmr_read_options *options, const gmr_runtime *runtime) {
  bool ok = true;
  for (size_t i = 0; ok && i < inputs->sources.count; i++) {
    ok = gmr_source_load(&inputs->sources, i, options->encoding, runtime);
    inputs->bytes += gmr_span_size(inputs->sources.items[i].text);
  }
  return ok;
}

// A folder of Parquet files is converted whole.
static bool refuse_parquet(const gmr_sources *sources, const char *input) {
  const gmr_source *first = &sources->items[0];
  return !first->is_open || gmr_refuse_parquet(first, input);
}

bool gmr_read_files(gmr_graph *graph, const char *const *inputs, size_t count,
                    const gmr_read_options *given, const gmr_runtime *runtime) {
  gmr_read_options own;
  const gmr_read_options *options = &own;
  if (!gmr_begin_reading(given, &own)) return false;
  graph->decimal = options->decimal;
  if (options->encoding) graph->encoding = gmr_excerpt_of(gmr_span_of(options->encoding));
  input_set set = {.sources.names_a_graph = gmr_names_a_graph};
  bool ok = !options->format || (set.format = gmr_format_named(options->format, false));
  for (size_t i = 0; ok && i < count; i++) {
    ok = gmr_sources_add(&set.sources, inputs[i], &graph->files);
  }
  ok = ok && gmr_add_ldbc_vertices(&set.sources, &graph->files) && load(&set, options, runtime) &&
       refuse_parquet(&set.sources, inputs[0]);
  if (ok) {
    gmr_source *first = &set.sources.items[0];
    bool image = set.sources.count == 1 && (first->is_shared || runtime->cluster->size == 1) &&
                 choose_format(&set, first) == &gmr_gmr_format;
    ok = image ? gmr_open_image(graph, first, options, runtime)
               : read_text(graph, &set, options, runtime);
  }
  gmr_span passed = gmr_buffer_span(&set.sources.passed_over);
  if (!gmr_span_empty(passed)) {
    gmr_note(graph, GMR_NOTE_WARNING, "%.*s", (int)gmr_span_size(passed), passed.begin);
  }
  gmr_sources_free(&set.sources);
  const char *name = strcmp(inputs[0], "-") == 0 ? "standard input" : inputs[0];
  return ok && gmr_finish_reading(graph, name, given, runtime);
}

const gmr_format *gmr_graph_format_to_write(const char *path, const char *name) {
  const gmr_format *format = gmr_format_to_write(path, name, &gmr_edgelist_format);
  if (!format || name || gmr_format_of_path(path) || gmr_span_empty(gmr_extension(path))) {
    return format;
  }
  gmr_record_error(GMR_ERROR_ARGUMENT,
                   "the extension of %s names no graph format; use one such as .gmr, .txt, .csv "
                   "or .mtx, or give --output-format",
                   path);
  return NULL;
}

bool gmr_write_graph(const gmr_graph *graph, const char *path, const char *format,
                     const gmr_runtime *runtime) {
  const gmr_format *chosen = gmr_graph_format_to_write(path, format);
  if (!chosen || !gmr_refuse_overwrite(&graph->files, path) ||
      !gmr_graph_refuse_weights(graph, GMR_NOTE_UNREADABLE, "writing the graph")) {
    return false;
  }
  gmr_output output;
  bool ok = gmr_output_open(&output, path, runtime) && chosen->write(&output, graph);
  return gmr_output_close(&output, ok);
}
