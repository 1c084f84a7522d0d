// Not for direct use: see <graphmr/job.h>. Which words a job needs.
//
// All words must be numbered before the first round, and numbering a column of measurements would
// cost more than the rest of the job. So each use leaves a mark in a section of the job's object
// file, and only what is marked gets numbered. Where the compiler cannot tell, it marks more.
#ifndef GRAPHMR_DETAIL_WANTED_H
#define GRAPHMR_DETAIL_WANTED_H

#include "graphmr/hash.h"

// A mark is one of these, or a field's position below them.
enum { GMR_WANTS_FILES = 60, GMR_WANTS_FIELDS, GMR_WANTS_DICTIONARY };

// One more says that a file may be split at its own delimiter, in place of the job's.
enum { GMR_WANTS_DIALECT = GMR_WANTS_DICTIONARY + 1 };

#if defined __has_attribute && __has_attribute(retain)
#define GMR_MARK(text) ".pushsection gmr_wanted,\"aR\"\n.byte " text "\n.popsection"
#else
#define GMR_MARK(text) ".pushsection gmr_wanted,\"a\"\n.byte " text "\n.popsection"
#endif

#ifdef __CUDACC__
#define GMR_WANT(mark)
#else
#define GMR_WANT(mark) __asm__ volatile(GMR_MARK("%c0")::"i"(mark))
#endif

GMR_OP void gmr_want_field_words(uint32_t field) {
#ifndef __CUDACC__
  if (__builtin_constant_p(field) && field < GMR_WANTS_FILES) {
    GMR_WANT(field);
    return;
  }
#endif
  GMR_WANT(GMR_WANTS_FIELDS);
}

// The compiler drops this mark if nothing uses the result.
GMR_OP uintptr_t gmr_if_used(uintptr_t address) {
#ifndef __CUDACC__
  __asm__(GMR_MARK("%c1") : "+r"(address) : "i"(GMR_WANTS_DICTIONARY));
#endif
  return address;
}

#endif
