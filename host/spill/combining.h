// A channel's combiner, as the host applies it to values that have left the device.
#ifndef GMR_HOST_SPILL_COMBINING_H
#define GMR_HOST_SPILL_COMBINING_H

#include "graphmr/detail/call.h"
#include "graphmr/items.h"

typedef struct {
  uint32_t combiner;
  uint32_t size;
  const gmr_folding *own;
} gmr_combining;

static inline gmr_combining gmr_combining_of(const gmr_operator *op) {
  return (gmr_combining){op->combiner, op->value_size, op->fold};
}

static inline void gmr_combine_on_host(gmr_combining how, const gmr_combination *all,
                                       size_t count) {
  if (how.combiner == GMR_OWN_COMBINER) {
    how.own->on_host(all, count);
    return;
  }
  for (const gmr_combination *one = all; one < all + count; one++) {
    if (how.size == sizeof(gmr_u128)) {
      gmr_u128 *total = one->total;
      const gmr_u128 *value = one->value;
      if (gmr_is_less(*value, *total)) *total = *value;
    } else {
      gmr_set_word(one->total, how.size, 0,
                   gmr_combine_bits(how.combiner, how.size, gmr_word_at(one->total, how.size, 0),
                                    gmr_word_at(one->value, how.size, 0)));
    }
  }
}

#endif
