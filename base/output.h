// Output that appears whole or not at all, compressed if its name ends in .gz or .zst.
#ifndef GMR_BASE_OUTPUT_H
#define GMR_BASE_OUTPUT_H

#include "base/buffer.h"
#include "base/destination.h"

typedef enum { GMR_PLAIN, GMR_GZIP, GMR_ZSTD } gmr_compression;

typedef struct {
  const gmr_runtime *runtime;
  const char *name;  // for messages
  gmr_destination to;
  gmr_compression compression;
  // Set this for a file that must outlast a crash. It is on the disk before it has its name, and
  // takes that by a rename wherever one is possible, whatever an older file then loses.
  bool replaces;
  size_t row_size;  // if rows may be long, about how long
  bool has_begun;
} gmr_output;

// The extension of a path, with its dot, looking through that of any compression.
gmr_span gmr_extension(const char *path);

// "-" is standard output. Call gmr_output_close() whether or not this succeeds.
bool gmr_output_open(gmr_output *output, const char *path, const gmr_runtime *runtime);

bool gmr_output_write(gmr_output *output, const void *bytes, size_t size);

// Writes the buffer and frees it.
bool gmr_output_flush(gmr_output *output, gmr_buffer *buffer);

// Puts rows [first, last) in the buffer. It runs on any thread. If it fails the buffer, it must
// have recorded why.
typedef void gmr_row_printer(const void *rows, uint64_t first, uint64_t last, gmr_buffer *buffer);

// Prints `count` rows on all threads, and writes them in order.
bool gmr_output_rows(gmr_output *output, uint64_t count, gmr_row_printer *print, const void *rows);

// Puts the file in place if `ok`, and otherwise discards it. True if it is in place.
bool gmr_output_close(gmr_output *output, bool ok);

// Makes a folder and its parents.
bool gmr_make_folder(const char *path, unsigned mode);

#endif
