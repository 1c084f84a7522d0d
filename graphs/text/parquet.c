#include "graphs/text/parquet.h"

// The path and a suffix, as one word of a shell.
static void put_word(gmr_buffer *line, gmr_span path, const char *suffix) {
  gmr_put_text(line, " '");
  for (const char *at = path.begin; at < path.end; at++) {
    if (*at == '\'') gmr_put_text(line, "'\\'");
    gmr_put_char(line, *at);
  }
  gmr_put_format(line, "%s'", suffix);
}

// pandas stores an index that has no name as a column, and CSV holds nothing nested.
bool gmr_refuse_parquet(const gmr_source *source, const char *input) {
  if (!gmr_has_magic(source->text, 0, "PAR1\x15", 5)) return true;
  bool on_disk = source->is_file && !source->is_member && !source->compression;
  gmr_span path = gmr_span_of(on_disk ? input : "FILE.parquet");
  while (gmr_span_size(path) > 1 && path.end[-1] == '/') path.end--;
  gmr_buffer message = {0};
  gmr_put_format(&message,
                 "%s is a Parquet file, which only the Python package reads; with PyArrow "
                 "installed, this converts it:\n"
                 "python3 -c 'import sys, pyarrow.csv as c, pyarrow.parquet as p; "
                 "t = p.read_table(sys.argv[1]); c.write_csv(t.select([f.name for f in t.schema if "
                 "not f.type.num_fields and f.name[:8] != \"__index_\"]), sys.argv[2])'",
                 gmr_source_name(source));
  put_word(&message, path, "");
  put_word(&message, path, ".csv");
  bool told = !message.failed || gmr_fail_memory();
  if (told) gmr_record_error(GMR_ERROR_INPUT, "%.*s", (int)message.size, message.data);
  free(message.data);
  return false;
}
