// What the engine asks of a device. A back end is one table of these functions.
//
// Calls may return before the device has done them, but it does them in order. An upload has taken
// its bytes when it returns. A download's are there only after wait() or read_tallies().
#ifndef GMR_KERNELS_BACKEND_H
#define GMR_KERNELS_BACKEND_H

#include "graphmr/detail/call.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "base/memory.h"
#include "base/sort.h"

typedef struct gmr_backend gmr_backend;

enum { GMR_TALLIES = 16 };

// The start of each back end's own struct.
typedef struct gmr_device {
  const gmr_backend *backend;
  char name[16];
  bool is_host;        // its memory is the host's, so nothing needs copying
  int architecture;    // of a GPU, such as 75
  char identity[16];   // of a GPU, the same in every process
  int sharers;         // the ranks that use this GPU, and divide its memory; set before begin()
  gmr_tally *tallies;  // in device memory: one for each round that has not been waited for
  uint64_t limit;      // on working memory
  uint64_t used;
  uint64_t peak;
  uint64_t shard_size;  // the edges that stream() takes at once, once it has buffers
} gmr_device;

// A sort's own scratch memory is under this, plus a byte for each pair.
enum { GMR_SORT_OVERHEAD = 24 << 10 };

// A round's edges, sorted once by target. Its layout is the back end's own.
typedef struct gmr_plan gmr_plan;

struct gmr_backend {
  void (*close)(gmr_device *device);

  // Around a job. `image` holds a user's kernels. Outside one, only release() and close() may be
  // called. Any thread may run a job, whichever opened the device.
  bool (*begin)(gmr_device *device, const void *image);
  bool (*end)(gmr_device *device);

  // A GPU may refuse what it seemed to have room for. That is GMR_ERROR_MEMORY, and does no harm.
  void *(*allocate)(gmr_device *device, uint64_t bytes);
  void (*release)(gmr_device *device, void *block, uint64_t bytes);
  bool (*upload)(gmr_device *device, void *to, const void *from, uint64_t bytes);
  bool (*download)(gmr_device *device, void *to, const void *from, uint64_t bytes);
  bool (*wait)(gmr_device *device);
  bool (*copy)(gmr_device *device, void *to, const void *from, uint64_t bytes);
  bool (*fill)(gmr_device *device, void *array, uint64_t count, uint32_t size, uint64_t word);

  // Runs a kernel over the input's items.
  bool (*map)(gmr_device *device, const gmr_kernel *kernel, const void *state,
              const gmr_input *input, const gmr_sink *sink);

  // Fetches the first `count` tallies, and leaves them zero.
  bool (*read_tallies)(gmr_device *device, gmr_tally *tallies, size_t count);

  // A stable sort of keys that have only these `bits`. It may swap `pairs` and `spare`.
  bool (*sort)(gmr_device *device, gmr_sortable *pairs, gmr_sortable *spare, uint64_t count,
               uint32_t value_size, uint64_t bits);
  bool (*exclusive_sum)(gmr_device *device, uint64_t *items, uint64_t count);

  // Only where the device is not the host. The first makes room for shards, or with 0 frees it.
  // The second starts to copy up to shard_size of the host's edges, while the last shard is mapped.
  bool (*reserve_shards)(gmr_device *device, uint64_t bytes);
  bool (*stream)(gmr_device *device, const gmr_input *host, gmr_input *shard);

  // Likewise, on edges that are on the device. The first stores the row of each. The second sorts
  // equally long lists by target into `transposed`, whose arrays the caller has made. It needs
  // gmr_transposing_bytes() of room.
  bool (*list_sources)(gmr_device *device, const gmr_input *rows, uint32_t *sources);
  bool (*transpose)(gmr_device *device, const gmr_input *listed, size_t count,
                    const gmr_csr_rows *transposed);

  // Leaves `plan` NULL if there is no room for one.
  bool (*plan)(gmr_device *device, const gmr_input *inputs, size_t count, uint32_t key_count,
               gmr_plan **plan);
  void (*free_plan)(gmr_device *device, gmr_plan *plan);

  // Sums a planned round's messages into `totals`, which holds identities. If `finish` is set it
  // also runs the reduce, and restores them. A host may then be given no totals.
  bool (*gather)(gmr_device *device, const gmr_plan *plan, const gmr_operator *op,
                 const void *state, void *totals, bool finish, gmr_tally *tally);
};

gmr_device *gmr_open_cpu(void);
void gmr_describe_cpu(gmr_device_info *info);

// False, saying why, if it is plain without starting CUDA that there is no GPU to use.
bool gmr_may_have_gpu(void);

// Each fails, saying why, if there is no such GPU or it cannot be used.
bool gmr_count_gpus(int *count);
bool gmr_describe_gpu(int index, gmr_device_info *info, int *architecture);
gmr_device *gmr_open_gpu(int index);

// Names a stretch of this thread's work for NVIDIA's profilers. Ranges nest.
void gmr_begin_range(const char *name);
void gmr_end_range(void);

static inline uint64_t gmr_device_room(const gmr_device *device) {
  return device->limit - gmr_min(device->limit, device->used);
}

// What sorting so many edges by target takes on a GPU.
static inline uint64_t gmr_transposing_bytes(uint64_t count, uint32_t weight_size) {
  return count * (2 * (sizeof(uint64_t) + weight_size) + 1) + GMR_SORT_OVERHEAD;
}

void gmr_add_tally(gmr_tally *total, const gmr_tally *part);

// Memory that counts towards the device's limit. NULL, with an error, if it does not fit.
void *gmr_device_allocate(gmr_device *device, uint64_t bytes);
void gmr_device_release(gmr_device *device, void *block, uint64_t bytes);

// Count towards the CPU's limit what was allocated in another way, and stop counting it.
void gmr_charge_device(gmr_device *device, uint64_t bytes);
void gmr_refund_device(gmr_device *device, uint64_t bytes);

// Whether the last failure was only for want of room, so that what is optional can be left out.
static inline bool gmr_lacked_room(void) {
  return gmr_thread_error()->status == GMR_ERROR_MEMORY;
}

#ifdef __cplusplus
}
#endif

#endif
