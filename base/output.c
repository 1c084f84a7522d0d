#include "base/output.h"

#include <errno.h>
#include <sys/stat.h>
#include <zlib.h>
#include <zstd.h>

#include "base/descriptor.h"
#include "base/failure.h"

enum {
  ROWS_PER_CHUNK = 1 << 14,
  BYTES_PER_CHUNK = 1 << 20,
  BYTES_PER_MEMBER = 1 << 24,
  FAST_LEVEL = 3
};

static gmr_compression compression_of(gmr_span path) {
  if (gmr_span_ends(path, ".gz")) return GMR_GZIP;
  return gmr_span_ends(path, ".zst") ? GMR_ZSTD : GMR_PLAIN;
}

gmr_span gmr_extension(const char *path) {
  gmr_span name = gmr_span_of(path);
  bool only_read = gmr_span_ends(name, ".xz") || gmr_span_ends(name, ".bz2");
  if (only_read || compression_of(name) != GMR_PLAIN) name.end = strrchr(path, '.');
  const char *at = name.end;
  while (at > path && at[-1] != '.' && at[-1] != '/') at--;
  return (gmr_span){at > path && at[-1] == '.' ? at - 1 : name.end, name.end};
}

bool gmr_output_open(gmr_output *output, const char *path, const gmr_runtime *runtime) {
  *output = (gmr_output){.runtime = runtime, .compression = compression_of(gmr_span_of(path))};
  bool ok = gmr_destination_open(&output->to, path, runtime);
  output->name = output->to.name;
  return ok;
}

// While a pipe stays full, the caller may cancel.
static bool deliver(gmr_output *output, gmr_span bytes) {
  output->has_begun = true;
  while (gmr_write_some(output->to.descriptor, &bytes, output->name)) {
    if (gmr_span_empty(bytes)) return true;
    if (!gmr_progress(output->runtime, "writing", 0, 0)) break;
  }
  return false;
}

static void put_gzip(gmr_buffer *packed, gmr_span text) {
  z_stream stream = {.next_in = (Bytef *)text.begin, .avail_in = (uInt)gmr_span_size(text)};
  if (deflateInit2(&stream, FAST_LEVEL, Z_DEFLATED, 16 + MAX_WBITS, 8, 0) != Z_OK) {
    packed->failed = true;
    return;
  }
  stream.avail_out = (uInt)deflateBound(&stream, stream.avail_in);
  stream.next_out = (Bytef *)gmr_buffer_room(packed, stream.avail_out);
  packed->failed |= deflate(&stream, Z_FINISH) != Z_STREAM_END;
  packed->size += stream.total_out;
  deflateEnd(&stream);
}

static void put_zstd(gmr_buffer *packed, gmr_span text) {
  size_t bound = ZSTD_compressBound(gmr_span_size(text));
  char *room = gmr_buffer_room(packed, bound);
  if (!room) return;
  size_t size = ZSTD_compress(room, bound, text.begin, gmr_span_size(text), FAST_LEVEL);
  packed->failed |= ZSTD_isError(size);
  if (!packed->failed) packed->size += size;
}

// Both formats allow members to follow each other, so pieces are compressed independently.
static gmr_span encode(gmr_compression compression, gmr_span text, gmr_buffer *packed) {
  if (compression == GMR_PLAIN) return text;
  packed->size = 0;
  do {
    gmr_span member = {text.begin, text.begin + gmr_min(gmr_span_size(text), BYTES_PER_MEMBER)};
    (compression == GMR_GZIP ? put_gzip : put_zstd)(packed, member);
    text.begin = member.end;
  } while (!gmr_span_empty(text));
  return gmr_buffer_span(packed);
}

bool gmr_output_write(gmr_output *output, const void *bytes, size_t size) {
  gmr_buffer packed = {0};
  gmr_span text =
      encode(output->compression, (gmr_span){bytes, (const char *)bytes + size}, &packed);
  bool ok = packed.failed ? gmr_fail_memory() : deliver(output, text);
  free(packed.data);
  return ok;
}

bool gmr_output_flush(gmr_output *output, gmr_buffer *buffer) {
  bool ok = buffer->failed ? gmr_fail_memory()
                           : gmr_output_write(output, gmr_buffer_span(buffer).begin, buffer->size);
  free(buffer->data);
  *buffer = (gmr_buffer){0};
  return ok;
}

// Writes the rows from `*next` on. Only the calling thread can hear of a cancel, so this stops at a
// pipe that stays full, and leaves the rest of that chunk in `unsent`.
static bool write_chunks(gmr_output *output, uint64_t *next, uint64_t count, gmr_row_printer *print,
                         const void *rows, gmr_buffer *unsent) {
  const uint64_t start = *next;
  const uint64_t step = gmr_min(ROWS_PER_CHUNK, 1 + BYTES_PER_CHUNK / gmr_max(output->row_size, 1));
  gmr_failure failure = {0};
  _Atomic bool stopped = false;
#pragma omp parallel num_threads(gmr_threads_for(count))
  {
    gmr_buffer text = {0};
    gmr_buffer packed = {0};
#pragma omp for ordered schedule(static, 1)
    for (uint64_t first = start; first < count; first += step) {
      if (stopped) continue;
      text.size = 0;
      print(rows, first, gmr_min(count, first + step), &text);
      gmr_span bytes = encode(output->compression, gmr_buffer_span(&text), &packed);
#pragma omp ordered
      if (!stopped) {
        bool ok = !text.failed && (!packed.failed || gmr_fail_memory()) &&
                  gmr_write_some(output->to.descriptor, &bytes, output->name) &&
                  gmr_progress(output->runtime, "writing", first, count);
        gmr_keep_failure(&failure, first, ok);
        stopped = !ok || !gmr_span_empty(bytes);
        if (ok && stopped) gmr_put_bytes(unsent, bytes.begin, gmr_span_size(bytes));
        *next = first + step;
      }
    }
    free(text.data);
    free(packed.data);
  }
  return gmr_pass_failure(&failure) && !unsent->failed;
}

bool gmr_output_rows(gmr_output *output, uint64_t count, gmr_row_printer *print, const void *rows) {
  bool ok = true;
  for (uint64_t next = 0; ok && next < count;) {
    gmr_buffer unsent = {0};
    ok = write_chunks(output, &next, count, print, rows, &unsent) &&
         deliver(output, gmr_buffer_span(&unsent));
    free(unsent.data);
  }
  return ok;
}

// Even with nothing in it, a compressed file has a header.
bool gmr_output_close(gmr_output *output, bool ok) {
  ok = ok && (output->has_begun || gmr_output_write(output, "", 0));
  output->to.replaces |= output->replaces;
  output->to.in_place &= !output->replaces;
  return gmr_destination_close(&output->to, ok);
}

bool gmr_make_folder(const char *path, unsigned mode) {
  char *partial = gmr_format_text("%s/", path);
  bool ok = partial != NULL;
  for (char *slash = partial; ok && (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    ok =
        mkdir(partial, mode) == 0 || errno == EEXIST || gmr_fail_system("make the folder", partial);
    *slash = '/';
  }
  free(partial);
  return ok;
}
