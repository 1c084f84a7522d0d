#include "graphs/formats/format.h"

// In the order in which they are tried on a source.
static const gmr_format *const formats[] = {
    &gmr_gmr_format,       &gmr_mtx_format,      &gmr_pajek_format, &gmr_dimacs_format,
    &gmr_konect_format,    &gmr_pages_format,    &gmr_metis_format, &gmr_vertices_format,
    &gmr_adjacency_format, &gmr_edgelist_format, &gmr_tsv_format,   &gmr_csv_format,
    &gmr_jsonl_format,     &gmr_dot_format,
};

const gmr_format *gmr_format_at(size_t index) {
  return index < GMR_LENGTH(formats) ? formats[index] : NULL;
}

const gmr_format *gmr_format_named(const char *name, bool to_write) {
  gmr_excerpt names = {{0}};
  char *end = names.text;
  for (size_t i = 0; i < GMR_LENGTH(formats); i++) {
    if (to_write ? !formats[i]->write : !formats[i]->read) continue;
    if (gmr_span_is(gmr_span_of(name), formats[i]->name)) return formats[i];
    end = stpcpy(stpcpy(end, end == names.text ? "" : ", "), formats[i]->name);
  }
  gmr_record_error(GMR_ERROR_ARGUMENT, "'%s' is no graph format that can be %s; choose from %s",
                   gmr_excerpt_of(gmr_span_of(name)).text, to_write ? "written" : "read",
                   names.text);
  return NULL;
}

const gmr_format *gmr_format_of_source(const gmr_source *source) {
  for (size_t i = 0; i < GMR_LENGTH(formats); i++) {
    if (formats[i]->recognise && formats[i]->recognise(source)) return formats[i];
  }
  return &gmr_edgelist_format;
}

const gmr_format *gmr_format_of_path(const char *path) {
  for (size_t i = 0; i < GMR_LENGTH(formats); i++) {
    if (formats[i]->write && gmr_span_among(gmr_extension(path), formats[i]->extensions)) {
      return formats[i];
    }
  }
  return NULL;
}
