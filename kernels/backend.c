#include "kernels/backend.h"

// A GPU that refuses `bytes` has less room than it said. This finds about how much, so that all
// that is sized by the room fits from then on.
static void lower_limit(gmr_device *device, uint64_t bytes) {
  gmr_error refusal = *gmr_thread_error();
  uint64_t fits = 0;
  uint64_t refused = bytes;
  while (refused - fits > gmr_max(fits / 32, 1024)) {
    uint64_t tried = fits + (refused - fits) / 2;
    void *block = device->backend->allocate(device, tried);
    if (block) device->backend->release(device, block, tried);
    *(block ? &fits : &refused) = tried;
  }
  if (refused < bytes) device->limit = device->used + fits;  // otherwise it may have passed
  *gmr_thread_error() = refusal;
}

void gmr_charge_device(gmr_device *device, uint64_t bytes) {
  device->used += bytes;
  device->peak = gmr_max(device->peak, device->used);
}

void gmr_refund_device(gmr_device *device, uint64_t bytes) {
  device->used -= bytes;
}

void *gmr_device_allocate(gmr_device *device, uint64_t bytes) {
  if (bytes > gmr_device_room(device)) {
    gmr_record_error(
        GMR_ERROR_MEMORY, "this job needs at least %s of working memory on %s, and may use %s",
        gmr_size_text(device->used + bytes).text, device->name, gmr_size_text(device->limit).text);
    return NULL;
  }
  void *block = device->backend->allocate(device, bytes);
  if (block) gmr_charge_device(device, bytes);
  if (!block && !device->is_host && gmr_lacked_room()) lower_limit(device, bytes);
  return block;
}

void gmr_device_release(gmr_device *device, void *block, uint64_t bytes) {
  if (!block) return;
  device->backend->release(device, block, bytes);
  gmr_refund_device(device, bytes);
}

void gmr_add_tally(gmr_tally *total, const gmr_tally *part) {
  for (int i = 0; i < GMR_COUNTERS; i++) total->counters[i] += part->counters[i];
  total->pairs += part->pairs;
  total->kept_edges += part->kept_edges;
  total->text_pairs += part->text_pairs;
  total->text_bytes += part->text_bytes;
  total->key_bits |= part->key_bits;
  for (int word = 0; word < GMR_ORDER_WORDS; word++) {
    total->order_bits[word] |= part->order_bits[word];
  }
  total->stray |= part->stray;
  total->largest = gmr_max(total->largest, part->largest);
  total->rejected = gmr_max(total->rejected, part->rejected);
}
