// Sends runs between ranks.
#include "graphmr/hash.h"
#include "host/spill/runs.h"

// A parcel is its size in bytes, and then records. Every rank sends one to each in every step.
typedef struct {
  gmr_cluster *cluster;
  gmr_buffer *parcels;
  uint64_t *starts;
  gmr_buffer packed;
} post;

// Fills the parcels with about so many bytes, and sets `more` unless the merge has ended.
static bool fill_parcels(post *work, gmr_merge *merge, size_t payload, bool everywhere,
                         uint64_t bytes, uint32_t *more) {
  uint64_t ranks = (uint64_t)work->cluster->size;
  gmr_record record = {0};
  for (uint64_t filled = 0; filled < bytes;) {
    if (!gmr_next_record(merge, &record)) return false;
    if (!record.words) break;
    size_t size = (record.key_words + payload) * sizeof *record.words;
    uint64_t first = everywhere ? 0 : gmr_mix(*record.words) % ranks;
    for (uint64_t rank = first; rank < (everywhere ? ranks : first + 1); rank++, filled += size) {
      gmr_put_bytes(&work->parcels[rank], record.words, size);
    }
  }
  *more = record.words != NULL;
  return true;
}

static bool send_parcels(post *work, gmr_runs *heard) {
  gmr_buffer *packed = &work->packed;
  packed->size = 0;
  for (int rank = 0; rank < work->cluster->size; rank++) {
    gmr_buffer *parcel = &work->parcels[rank];
    gmr_put_bytes(packed, &(uint64_t){parcel->size}, sizeof(uint64_t));
    gmr_put_bytes(packed, parcel->data, parcel->size);
    if (parcel->failed || packed->failed) return false;
    work->starts[rank + 1] = packed->size;
    parcel->size = 0;
  }
  uint64_t total = 0;
  uint64_t *arrived = gmr_cluster_exchange(work->cluster, packed->data, work->starts, 1, &total);
  bool ok = arrived != NULL;
  const uint64_t *parcel = arrived;
  for (int rank = 0; ok && rank < work->cluster->size; rank++) {
    ok = gmr_store_put(&heard->stores[rank], parcel + 1, *parcel);
    parcel += 1 + *parcel / sizeof *parcel;
  }
  free(arrived);
  return ok;
}

bool gmr_share_runs(gmr_runs *runs, bool everywhere, uint64_t bytes, const gmr_runtime *runtime) {
  size_t ranks = (size_t)runtime->cluster->size;
  uint64_t step = gmr_min(gmr_max(bytes / 8, 1 << 16), 1 << 20);
  post work = {runtime->cluster, gmr_allocate_zeroed(ranks, sizeof *work.parcels),
               gmr_allocate_zeroed(ranks + 1, sizeof *work.starts)};
  gmr_allowance *allowance = runs->stores->allowance;
  gmr_merge *merge = gmr_open_merge(runs, bytes, runtime);
  gmr_runs heard;
  bool ok =
      gmr_open_runs(&heard, runs->shape, ranks, allowance) && merge && work.parcels && work.starts;
  for (uint32_t more = true; ok && more;) {
    ok = fill_parcels(&work, merge, gmr_payload_words(runs->shape), everywhere, step, &more) &&
         send_parcels(&work, &heard) &&
         gmr_cluster_reduce(work.cluster, &more, 1, GMR_TYPE_UINT32, GMR_REDUCE_OR);
  }
  for (size_t rank = 0; work.parcels && rank < ranks; rank++) free(work.parcels[rank].data);
  free(work.parcels);
  free(work.starts);
  free(work.packed.data);
  gmr_close_merge(merge);
  gmr_close_runs(runs);
  *runs = heard;
  return ok && gmr_end_runs(runs);
}
