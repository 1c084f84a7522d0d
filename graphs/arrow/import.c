#include "graphs/arrow/import.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "graphs/amend.h"
#include "graphs/arrow/choice.h"
#include "graphs/arrow/ends.h"
#include "graphs/text/reader.h"

typedef struct {
  const gmr_read_options *reading;
  const gmr_arrow_options *options;
  gmr_batches edges;
  gmr_batches vertices;
  gmr_arrow_choice choice;
  gmr_builder builder;
  gmr_input_rows rows;
  uint32_t *declared;  // the vertex of each row of `vertices`
} importer;

// ---- Edges ----

static bool copy_weights(void *state, gmr_arrow_piece piece) {
  const importer *all = state;
  double *weights = all->rows.weights + piece.start;
  const gmr_arrow_type *type = &piece.chunk.field.type;
  const char *plain = gmr_arrow_plain_values(&piece.chunk);
  if (plain && type->kind == GMR_ARROW_FLOATS && type->width == sizeof *weights) {
    memcpy(weights + piece.first, plain + piece.first * sizeof *weights,
           (piece.last - piece.first) * sizeof *weights);
    return true;
  }
  for (uint64_t row = piece.first; row < piece.last; row++) {
    gmr_arrow_cell cell = gmr_arrow_cell_at(&piece.chunk, row);
    if (cell.state == GMR_CELL_BROKEN) {
      return gmr_fail_broken_cell(&all->edges, all->choice.columns[2], piece.start + row);
    }
    weights[row] = cell.state == GMR_CELL_NULL ? NAN : gmr_arrow_real(type, cell.bytes);
  }
  return true;
}

static bool take_weights(importer *all) {
  if (all->choice.columns[2] == GMR_NO_COLUMN) return true;
  all->rows.weights = gmr_allocate(all->rows.count, sizeof(double));
  return all->rows.weights &&
         gmr_scan_column(&all->edges, all->choice.columns[2], copy_weights, all);
}

static bool take_ends(importer *all) {
  gmr_input_rows *rows = &all->rows;
  rows->count = all->edges.rows;
  if (!gmr_check_size(all->options->vertex_count, rows->count) ||
      !(rows->sources = gmr_allocate(rows->count, sizeof(uint32_t))) ||
      !(rows->targets = gmr_allocate(rows->count, sizeof(uint32_t))) ||
      !(all->declared = gmr_allocate(all->vertices.rows, sizeof(uint32_t)))) {
    return false;
  }
  gmr_id_column columns[] = {{&all->edges, all->choice.columns[0], rows->sources},
                             {&all->edges, all->choice.columns[1], rows->targets},
                             {&all->vertices, 0, all->declared}};
  bool declares = all->options->vertices && !all->options->vertex_count;
  return gmr_number_ids(&all->builder, columns, 2 + declares, all->reading->missing,
                        all->options->vertex_count);
}

static bool is_edge(const importer *all, uint64_t row) {
  const gmr_input_rows *rows = &all->rows;
  return rows->sources[row] != GMR_NO_END && rows->targets[row] != GMR_NO_END &&
         !(all->reading->drop_zeros && rows->weights && rows->weights[row] == 0);
}

static bool copy_edges(const void *from, size_t part, size_t parts, gmr_chain *chain) {
  const importer *all = from;
  const gmr_input_rows *rows = &all->rows;
  const double *weights = all->builder.said.weighted ? rows->weights : NULL;
  uint64_t last = gmr_share(rows->count, part + 1, parts);
  bool ok = true;
  for (uint64_t row = gmr_share(rows->count, part, parts); ok && row < last; row++) {
    ok = !is_edge(all, row) ||
         gmr_chain_add(chain, rows->sources[row], rows->targets[row], weights ? weights[row] : 1);
  }
  return ok;
}

static bool mention(importer *all, uint32_t id) {
  return id == GMR_NO_END || gmr_chain_add(&all->builder.mentions, id, id, 1);
}

// An id that is interned is a vertex already.
static bool mention_others(importer *all) {
  if (all->builder.interner || all->options->vertex_count) return true;
  bool ok = true;
  bool dropped = gmr_chain_count(&all->builder.edges) < all->rows.count;
  for (uint64_t row = 0; ok && dropped && row < all->rows.count; row++) {
    ok = is_edge(all, row) ||
         (mention(all, all->rows.sources[row]) && mention(all, all->rows.targets[row]));
  }
  for (uint64_t row = 0; ok && row < all->vertices.rows; row++) {
    ok = mention(all, all->declared[row]);
  }
  return ok;
}

// ---- Vertices ----

// Copies a column of `vertices`, in the order of the graph's.
static bool take_texts(const importer *all, int column, gmr_texts *texts) {
  const gmr_batches *table = &all->vertices;
  gmr_arrow_kind kind = gmr_batches_field(table, column).type.kind;
  if (kind != GMR_ARROW_TEXT && kind != GMR_ARROW_NULLS && table->rows) {
    return gmr_fail(GMR_ERROR_INPUT, "%s should hold text", gmr_batches_called(table, column).text);
  }
  uint32_t count = all->builder.graph->ids.count;
  gmr_span *spans = gmr_allocate_zeroed(count, sizeof *spans);
  bool ok = spans != NULL;
  for (const gmr_batch *batch = table->batches; ok && batch < table->batches + table->count;
       batch++) {
    gmr_arrow_chunk chunk = {gmr_batches_field(table, column), &batch->array,
                             batch->array.children[column]};
    for (uint64_t at = 0, row = batch->first; ok && at < (uint64_t)batch->array.length; row++) {
      gmr_arrow_cell cell = gmr_arrow_cell_at(&chunk, at++);
      uint32_t vertex = all->options->vertex_count ? (uint32_t)row : all->declared[row];
      if (cell.state == GMR_CELL_NULL || vertex == GMR_NO_END) continue;
      ok = cell.state == GMR_CELL_BROKEN
               ? gmr_fail_broken_cell(table, column, row)
               : gmr_is_id_text(cell.bytes) ||
                     gmr_fail_cell(table, column, row,
                                   "is not UTF-8, holds a zero byte, or is longer than 1 MiB");
      spans[vertex] = cell.bytes;
    }
  }
  ok = ok && gmr_texts_create(texts, count, gmr_span_at, spans);
  free(spans);
  return ok;
}

static bool name_vertices(importer *all) {
  gmr_graph *graph = all->builder.graph;
  if (!all->options->vertices) return true;
  if (all->options->vertex_count) {
    graph->ids.kind = GMR_IDS_LISTED;
    if (!take_texts(all, 0, &graph->ids.texts)) return false;
  } else {
    gmr_renumber_ends(all->declared, all->vertices.rows, all->builder.numbers);
  }
  return all->vertices.columns < 2 || take_texts(all, 1, &graph->labels);
}

static bool take_vertices(importer *all, const gmr_runtime *runtime) {
  const gmr_arrow_options *options = all->options;
  gmr_batches *table = &all->vertices;
  return !options->vertices ||
         (gmr_take_batches(table, options->vertices, UINT64_MAX, runtime) &&
          ((table->columns && (!options->vertex_count || table->rows == options->vertex_count)) ||
           gmr_fail(GMR_ERROR_ARGUMENT, "%s needs a column of ids, with a row for each",
                    table->name)));
}

// ---- Notes ----

static void note_choice(const importer *all) {
  gmr_graph *graph = all->builder.graph;
  const gmr_arrow_choice *choice = &all->choice;
  static const char *const roles[] = {"source", "target", "weight"};
  for (int i = 0; i < 3 && choice->columns[i] != GMR_NO_COLUMN; i++) {
    gmr_note(graph, GMR_NOTE_DETECTED, "the %s is %s", roles[i],
             gmr_batches_called(&all->edges, choice->columns[i]).text);
  }
  gmr_span doubts = {choice->doubts,
                     choice->doubts + strnlen(choice->doubts, sizeof choice->doubts)};
  for (gmr_span line; gmr_take_line(&doubts, &line);) {
    gmr_note(graph, GMR_NOTE_WARNING, "%.*s", (int)gmr_span_size(line), line.begin);
  }
  if (*choice->open_weight) {
    gmr_note(graph, GMR_NOTE_UNREADABLE, "%.*s", (int)sizeof choice->open_weight,
             choice->open_weight);
  }
}

// The first weight that is no number, with its row and as the table has it.
static void note_unreadable(const importer *all) {
  gmr_graph *graph = all->builder.graph;
  const gmr_input_rows *rows = &all->rows;
  uint64_t row = 0;
  while (row < rows->count && !(isnan(rows->weights[row]) && is_edge(all, row))) row++;
  if (row == rows->count) return;
  int column = all->choice.columns[2];
  gmr_arrow_type type = gmr_batches_field(&all->edges, column).type;
  gmr_arrow_cell cell = gmr_batches_cell(&all->edges, column, row);
  gmr_arrow_scratch scratch;
  gmr_span weight = cell.state == GMR_CELL_FILLED  ? gmr_arrow_text(&type, cell.bytes, &scratch)
                    : type.kind == GMR_ARROW_OTHER ? gmr_span_of("no number")
                                                   : gmr_span_of("null");
  uint32_t ends[] = {rows->sources[row], rows->targets[row]};
  gmr_renumber_ends(ends, 2, all->builder.numbers);
  gmr_note(graph, GMR_NOTE_UNREADABLE,
           "in %s, row %" PRIu64 " (from 0): the edge from %s to %s weighs %s",
           gmr_batches_called(&all->edges, column).text, row,
           gmr_shown_id(&graph->ids, ends[0]).text, gmr_shown_id(&graph->ids, ends[1]).text,
           gmr_excerpt_of(weight).text);
}

static void note_contents(const importer *all) {
  gmr_graph *graph = all->builder.graph;
  const gmr_ids *ids = &graph->ids;
  if (!gmr_weights_are_ordinary(&graph->csr, 0, graph->csr.edge_count)) {
    note_unreadable(all);
    gmr_note_weights(graph, all->edges.name, 0, graph->csr.edge_count);
  }
  if (ids->kind == GMR_IDS_TEXT && ids->count && !*gmr_text_at(&ids->texts, 0)) {
    gmr_note(graph, GMR_NOTE_WARNING,
             "the empty id is read as one vertex, which joins all the rows that have it; if it "
             "stands for none, give --missing ''");
  }
}

// ---- The graph ----

static bool build(importer *all, const gmr_runtime *runtime) {
  gmr_builder *builder = &all->builder;
  gmr_graph *graph = builder->graph;
  graph->format = "arrow";
  note_choice(all);
  if (!take_ends(all) || !take_weights(all) || !gmr_progress(runtime, "building", 0, 0)) {
    return false;
  }
  builder->said.weighted = all->rows.weights && !all->reading->ignore_weights;
  if (!gmr_chain_fill(&builder->edges, all->rows.count, copy_edges, all) || !mention_others(all) ||
      !gmr_builder_build(builder, runtime->cluster, all->reading->directed, all->edges.name) ||
      !gmr_spell_ids(graph) || !name_vertices(all)) {
    return false;
  }
  note_contents(all);
  if (all->options->keeps_rows) {
    gmr_renumber_rows(&all->rows, builder->numbers);
    graph->rows = all->rows;
    all->rows = (gmr_input_rows){0};
  }
  return true;
}

// A file's ids are text, which can join only ids that are ordered by their text.
static bool finish(gmr_graph *graph, const char *name, gmr_read_options reading,
                   const gmr_runtime *runtime) {
  if (graph->ids.kind == GMR_IDS_LISTED || (graph->id_format && *graph->id_format != 'U')) {
    reading.missing = NULL;
    if (reading.vertices) {
      return gmr_fail(GMR_ERROR_ARGUMENT,
                      "a file can declare vertices only where the ids are integers or text");
    }
  }
  return gmr_finish_reading(graph, name, &reading, runtime);
}

// A bound is rounded as the weights were, so that a float of 0.9 is not below a bound of 0.9.
static const double *round_bound(const importer *all, const double *bound, double *rounded) {
  int column = all->choice.columns[2];
  if (!bound || !isfinite(*bound) || column == GMR_NO_COLUMN) return bound;
  gmr_arrow_type type = gmr_batches_field(&all->edges, column).type;
  if (type.kind != GMR_ARROW_FLOATS || type.width == sizeof(double)) return bound;
  bool half = type.width < sizeof(float);
  int exponent = 0;
  frexp(*bound, &exponent);
  double step =
      fmax(ldexp(1, exponent - (half ? 11 : FLT_MANT_DIG)), half ? 0x1p-24 : FLT_TRUE_MIN);
  *rounded = nearbyint(*bound / step) * step;
  return rounded;
}

bool gmr_import_table(gmr_graph *graph, struct ArrowArrayStream *edges,
                      const gmr_read_options *reading, const gmr_arrow_options *options,
                      const gmr_runtime *runtime) {
  gmr_read_options own;
  importer all = {&own, options, {"the table"}, {"the table of vertices"}, .builder.graph = graph};
  bool ok = gmr_begin_reading(reading, &own) &&
            gmr_take_batches(&all.edges, edges, UINT64_MAX, runtime) &&
            gmr_choose_among_batches(&all.edges, &own, options->choice, &all.choice) &&
            take_vertices(&all, runtime) && build(&all, runtime);
  gmr_read_options given = *reading;
  double bounds[2];
  if (ok) {
    given.min_weight = round_bound(&all, given.min_weight, &bounds[0]);
    given.max_weight = round_bound(&all, given.max_weight, &bounds[1]);
  }
  gmr_builder_free(&all.builder);
  gmr_batches_free(&all.edges);
  gmr_batches_free(&all.vertices);
  gmr_input_rows_free(&all.rows);
  free(all.declared);
  return ok && finish(graph, all.edges.name, given, runtime);
}
