// What a map is given, and what it can do with that. Include <graphmr/job.h>, not this.
#ifndef GRAPHMR_ITEMS_H
#define GRAPHMR_ITEMS_H

#include <stdbool.h>
#include <string.h>

#include "graphmr/hash.h"

#define GMR_NO_VERTEX 0xFFFFFFFFU

// Two 32-bit numbers as one key, which sorts by the first and then by the second.
GMR_OP uint64_t gmr_pair(uint32_t first, uint32_t second) {
  return (uint64_t)first << 32 | second;
}
GMR_OP uint32_t gmr_first(uint64_t pair) {
  return (uint32_t)(pair >> 32);
}
GMR_OP uint32_t gmr_second(uint64_t pair) {
  return (uint32_t)pair;
}

// The same with the lower first, so that an undirected edge has one key.
GMR_OP uint64_t gmr_unordered_pair(uint32_t a, uint32_t b) {
  return gmr_pair(a < b ? a : b, a < b ? b : a);
}

// A number of 128 bits, which orders by `high` and then by `low`.
typedef struct gmr_u128 {
  uint64_t high;
  uint64_t low;
} gmr_u128;

GMR_OP bool gmr_is_less(gmr_u128 a, gmr_u128 b) {
  return (a.high < b.high) | ((a.high == b.high) & (a.low < b.low));
}

// The bits of a double, and the double that has these bits.
GMR_OP uint64_t gmr_real_bits(double real) {
  uint64_t bits = 0;
  memcpy(&bits, &real, sizeof bits);
  return bits;
}

GMR_OP double gmr_bits_real(uint64_t bits) {
  double real = 0;
  memcpy(&real, &bits, sizeof real);
  return real;
}

// For sums in fixed point: the nearest integer to a double from 0 to 2^63, and the way back. Unlike
// casts, these become vector code. Adding a large power of two leaves an integer in the low bits.
GMR_OP uint64_t gmr_to_fixed(double real) {
  double high = real + 0x1p84;
  double low = (real - (high - 0x1p84)) + 0x1.8p52;
  return (gmr_real_bits(high) << 32) + (gmr_real_bits(low) - gmr_real_bits(0x1.8p52));
}

GMR_OP double gmr_from_fixed(uint64_t fixed) {
  double high = gmr_bits_real(gmr_real_bits(0x1p84) | fixed >> 32) - (0x1p84 + 0x1p52);
  return high + gmr_bits_real(gmr_real_bits(0x1p52) | (fixed & 0xFFFFFFFFU));
}

typedef struct gmr_edge {
  uint32_t source;
  uint32_t target;
  double weight;
  uint64_t origin;  // gmr_pair() of its ends, before any gmr_keep_edge() renamed them
} gmr_edge;

GMR_OP bool gmr_text_equals(const char *a, const char *b) {
  for (; *a && *a == *b; a++) b++;
  return *a == *b;
}

// Reads a number such as -12.5 as an integer count of 10^-places, so that sums of it are exact.
// False if the text is anything else, needs more places, or does not fit.
GMR_OP bool gmr_read_decimal(const char *text, int places, int64_t *value) {
  bool negative = *text == '-';
  bool point = false;
  bool digits = false;
  int64_t total = 0;
  for (text += negative || *text == '+'; *text || places > 0; text += *text != '\0') {
    int digit = *text ? *text - '0' : 0;
    if (*text == '.' && !point) {
      point = true;
    } else if (digit < 0 || digit > 9 || (point && places == 0 && digit != 0)) {
      return false;
    } else if (!point || places > 0) {
      if (total > (INT64_MAX - digit) / 10) return false;
      total = total * 10 + digit;
      places -= point || !*text;
    }
    digits |= *text && *text != '.';
  }
  *value = negative ? -total : total;
  return digits;
}

GMR_OP bool gmr_read_integer(const char *text, int64_t *value) {
  return gmr_read_decimal(text, 0, value);
}

// Reads "YYYY-MM-DD hh:mm:ss", or the same with a T, as seconds since 1970 with no time zone.
GMR_OP bool gmr_read_time(const char *text, int64_t *seconds) {
  int64_t all = 0;  // the 14 digits, as one number
  for (int at = 0; at < 19; at++) {
    char c = text[at];
    if (at < 4 || at % 3 != 1) {
      if (c < '0' || c > '9') return false;
      all = all * 10 + (c - '0');
    } else if (at == 10 ? c != ' ' && c != 'T' : c != (at < 10 ? '-' : ':')) {
      return false;
    }
  }
  int date = (int)(all / 1000000);
  int time = (int)(all % 1000000);
  int year = date / 10000;
  int month = date / 100 % 100;
  int day = date % 100;
  bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  int last_day = month == 2 ? 28 + leap : 30 + (month + month / 8) % 2;
  if (text[19] || year < 1 || month < 1 || month > 12 || day < 1 || day > last_day ||
      time / 10000 > 23 || time / 100 % 100 > 59 || time % 100 > 60) {
    return false;
  }
  // Years are counted from March, which puts the leap day last.
  year -= month < 3;
  int days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * ((month + 9) % 12) + 2) / 5 +
             day - 719469;
  int within_day = time / 10000 * 3600 + time / 100 % 100 * 60 + time % 100;
  *seconds = (int64_t)days * 86400 + within_day;
  return true;
}

// For a word of state that other threads may be writing in the same round.
GMR_OP uint32_t gmr_load(const uint32_t *word) {
#ifdef __CUDACC__
  return *(const volatile uint32_t *)word;
#else
  return __atomic_load_n(word, __ATOMIC_RELAXED);
#endif
}

GMR_OP void gmr_store(uint32_t *word, uint32_t value) {
#ifdef __CUDACC__
  *(volatile uint32_t *)word = value;
#else
  __atomic_store_n(word, value, __ATOMIC_RELAXED);
#endif
}

// The same, but faster: a GPU may answer from its cache, with what the word held earlier in the
// round. So never wait for it to change.
GMR_OP uint32_t gmr_peek(const uint32_t *word) {
#ifdef __CUDACC__
  return *word;
#else
  return __atomic_load_n(word, __ATOMIC_RELAXED);
#endif
}

// ---- Trees: each vertex points at its parent, and a root at itself ----

// The root above a vertex whose parent is `above`. Every other vertex on the way is pointed at its
// grandparent. That changes no root, so any map may do it.
GMR_OP uint32_t gmr_climb(uint32_t *parent, uint32_t vertex, uint32_t above) {
  for (uint32_t next = 0; (next = gmr_peek(&parent[above])) != above; vertex = next) {
    gmr_store(&parent[vertex], next);
    above = gmr_peek(&parent[next]);
  }
  return above;
}

// If roots are being hooked in this round, the answer may have stopped being one.
GMR_OP uint32_t gmr_find_root(uint32_t *parent, uint32_t vertex) {
  return gmr_climb(parent, vertex, gmr_peek(&parent[vertex]));
}

typedef enum gmr_outcome {
  GMR_WON,        // the key holds the value, for good
  GMR_LOST,       // the key no longer held what was expected, and nothing was sent
  GMR_UNDECIDED,  // the pair was sent, and another may yet displace it
} gmr_outcome;

#endif
