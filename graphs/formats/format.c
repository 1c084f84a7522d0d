#include "graphs/formats/format.h"

#define ADDRESS(name) &gmr_##name##_format,
static const gmr_format *const formats[] = {GMR_FORMATS(ADDRESS)};

const gmr_format *gmr_format_at(size_t index) {
  return index < GMR_LENGTH(formats) ? formats[index] : NULL;
}

const gmr_format *gmr_format_named(const char *name, bool to_write) {
  char names[32 * GMR_LENGTH(formats)] = "";
  char *end = names;
  for (size_t i = 0; i < GMR_LENGTH(formats); i++) {
    if (to_write ? !formats[i]->write : !formats[i]->read) continue;
    if (gmr_span_is(gmr_span_of(name), formats[i]->name)) return formats[i];
    end = stpcpy(stpcpy(end, end == names ? "" : ", "), formats[i]->name);
  }
  gmr_record_error(GMR_ERROR_ARGUMENT, "'%s' is no graph format that can be %s; choose from %s",
                   gmr_excerpt_of(gmr_span_of(name)).text, to_write ? "written" : "read", names);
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
    if (gmr_span_among(gmr_extension(path), formats[i]->extensions)) return formats[i];
  }
  return NULL;
}

bool gmr_names_a_graph(const char *path) {
  const gmr_format *format = gmr_format_of_path(path);
  return format && format->read && !gmr_span_among(gmr_extension(path), ".txt .csv .tsv");
}

static const char OTHER_PACKINGS[] =
    ".xz .lzma .bz2 .bz .lz .lz4 .lzo .br .sz .snappy .z .gzip .zstd .zip .7z .rar .tar .tgz .txz "
    ".tbz .tbz2 .tzst";

static const char OTHER_FORMATS[] =
    ".parquet .pq .arrow .feather .ipc .orc .avro .h5 .hdf .hdf5 .nc .npy .npz .pkl .pickle .mat "
    ".rds .rda .rdata .sav .dta .db .sqlite .sqlite3 .duckdb .sql .xlsx .xlsm .xlsb .xls .ods "
    ".numbers .doc .docx .xml .html .htm .yaml .yml .toml .bson .msgpack .geojson .gpkg .shp .kml "
    ".pdf .ps .eps .svg .png .jpg .jpeg .gif .tif .tiff .webp .gdf .lgl .tsp .tgf .tlp .xgmml .gxl "
    ".graphmlz .gephi .cx .cx2 .cyjs .cys .gt .g6 .s6 .gpickle .rdf .ttl .nt";

static bool refuse_extension(const char *path, gmr_span extension, const char *advice) {
  return gmr_fail(GMR_ERROR_ARGUMENT, "cannot write %s: %s files are not written; %s", path,
                  gmr_excerpt_of(extension).text, advice);
}

static bool check_packing(const char *path) {
  gmr_span inner = gmr_extension(path);
  gmr_span outer = gmr_span_of(*inner.end ? inner.end : inner.begin);
  gmr_span packing = gmr_span_among(outer, OTHER_PACKINGS) ? outer : inner;
  return !gmr_span_among(packing, OTHER_PACKINGS) ||
         refuse_extension(path, packing, "to compress, use .tsv.gz or .tsv.zst, say");
}

const gmr_format *gmr_format_to_write(const char *path, const char *name, const gmr_format *usual) {
  if (!check_packing(path)) return NULL;
  if (name) return gmr_format_named(name, true);
  const gmr_format *format = gmr_format_of_path(path);
  if (format && format->write) return format;
  if (!format && !gmr_span_among(gmr_extension(path), OTHER_FORMATS)) return usual;
  refuse_extension(path, gmr_extension(path),
                   gmr_span_among(gmr_extension(path), ".parquet .pq")
                       ? "use .csv, or the Python package, which writes Parquet"
                   : gmr_span_among(gmr_extension(path), ".png .svg .pdf")
                       ? "use .dot, which Graphviz draws"
                       : "use .csv, .tsv, .json or .graphml, which most programs import");
  return NULL;
}
