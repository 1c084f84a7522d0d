// Brings a source from its file to its text: open, decompress, unpack, decode.
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/checksum.h"
#include "graphs/agreement.h"
#include "graphs/text/archive.h"
#include "graphs/text/decompress.h"
#include "graphs/text/members.h"
#include "graphs/text/spool.h"

bool gmr_source_open(gmr_source *source, const gmr_runtime *runtime) {
  // Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to the callback.
  int descriptor = gmr_is_standard_input(source->path)
                       ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                       : open(source->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) return gmr_fail_system("open", gmr_source_name(source));
  struct stat status;
  if (source->is_file && fstat(descriptor, &status) == 0 && status.st_size > 0) {
    source->is_open = gmr_source_map(source, descriptor, (size_t)status.st_size);
  } else {
    gmr_spool spool = gmr_spool_start(source, runtime);
    source->is_open = gmr_spool_finish(&spool, gmr_spool_drain(&spool, descriptor));
  }
  close(descriptor);
  return source->is_open;
}

bool gmr_source_is_ours(const gmr_sources *sources, size_t index, const gmr_cluster *cluster) {
  const gmr_source *source = &sources->items[index];
  // Only rank 0 has standard input, and only the rank that unpacked an archive has its members.
  return source->is_member ||
         (source->is_file ? index % (size_t)cluster->size : 0) == (size_t)cluster->rank;
}

static bool is_same_on_all_ranks(const gmr_source *source, gmr_cluster *cluster) {
  return gmr_same_file(cluster, source->is_file ? source->path : NULL) &&
         (!source->wanted ||
          gmr_cluster_same(cluster, gmr_hash_bytes(source->wanted, strlen(source->wanted), 0),
                           "inputs"));
}

static bool make_text(gmr_source *source, const char *encoding, const gmr_runtime *runtime) {
  return gmr_source_decompress(source, runtime) && gmr_source_decode(source, encoding, runtime) &&
         gmr_source_check_lines(source);
}

bool gmr_source_load(gmr_sources *sources, size_t index, const char *encoding,
                     const gmr_runtime *runtime) {
  gmr_source *source = &sources->items[index];
  if (source->is_member) return make_text(source, encoding, runtime);
  if (!is_same_on_all_ranks(source, runtime->cluster)) return false;
  bool ours = gmr_source_is_ours(sources, index, runtime->cluster);
  if (!ours && !source->is_file) return true;
  if (!gmr_source_open(source, runtime)) return false;
  source->is_shared = source->is_file && !gmr_is_compressed(source->text) &&
                      !gmr_is_archive(source->text) && !gmr_source_is_encoded(source, encoding);
  source->is_open = ours || source->is_shared;
  if (!source->is_open) return true;
  if (!gmr_source_decompress(source, runtime)) return false;
  if (gmr_is_archive(source->text)) {
    if (!gmr_sources_unpack(sources, index, runtime)) return false;
  } else if (source->wanted) {
    return gmr_fail(GMR_ERROR_IO, "cannot open %s/%s: %s is no folder or archive; check the path",
                    source->path, source->wanted, source->path);
  }
  return make_text(&sources->items[index], encoding, runtime);
}
