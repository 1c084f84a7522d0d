// Text in operators: views of UTF-8, which are cut and folded without being copied.
#ifndef GRAPHMR_TEXT_H
#define GRAPHMR_TEXT_H

#include <string.h>

#include "graphmr/detail/unicode.h"

// It is not terminated. A byte that is not UTF-8 counts as a character, and is never changed.
typedef struct gmr_text {
  const char *bytes;
  uint32_t size;
  bool folded;  // it stands for these bytes with their case folded
} gmr_text;

// ---- Not for direct use -------------------------------------------------------------------------

// How many bytes the first `count` characters take.
GMR_OP uint32_t gmr_prefix_size(gmr_text text, uint32_t count) {
  if (count >= text.size) return text.size;
  uint32_t at = 0;
  GMR_ROLLED
  for (; count > 0 && at < text.size; count--) {
    at += gmr_character_at(text.bytes + at, text.size - at).size;
  }
  return at;
}

// 1 to 8 bytes as a word, with the first lowest and zeros above. It reads no others.
GMR_OP uint64_t gmr_load_bytes(const char *at, uint32_t size) {
  if (size < 4) {
    return (uint32_t)(uint8_t)at[0] | (uint32_t)(uint8_t)at[size / 2] << 8 * (size / 2) |
           (uint32_t)(uint8_t)at[size - 1] << 8 * (size - 1);
  }
  uint32_t low = 0;
  uint32_t high = 0;
  memcpy(&low, at, sizeof low);
  memcpy(&high, at + size - 4, sizeof high);
  return low | (uint64_t)high << 8 * (size - 4);
}

GMR_OP void gmr_store_bytes(char *to, uint32_t size, uint64_t word) {
  if (size < 4) {
    to[0] = (char)word;
    to[size / 2] = (char)(word >> 8 * (size / 2));
    to[size - 1] = (char)(word >> 8 * (size - 1));
    return;
  }
  uint32_t low = (uint32_t)word;
  uint32_t high = (uint32_t)(word >> 8 * (size - 4));
  memcpy(to, &low, sizeof low);
  memcpy(to + size - 4, &high, sizeof high);
}

// Folds 8 bytes of ASCII.
GMR_OP uint64_t gmr_fold_ascii(uint64_t word) {
  const uint64_t each = 0x0101010101010101U;
  return word | ((word + (0x80 - 'A') * each) & ~(word + (0x7F - 'Z') * each) & 0x80 * each) >> 2;
}

// The character at byte `at`, folded if the text is.
GMR_OP gmr_character gmr_text_character(gmr_text text, uint32_t at) {
  gmr_character character = gmr_character_at(text.bytes + at, text.size - at);
  if (text.folded) {
    character.code = character.code < 0x80 ? (uint32_t)gmr_fold_ascii(character.code)
                                           : gmr_fold_code(character.code);
  }
  return character;
}

GMR_RARE void gmr_copy_characters(char *to, gmr_text text, uint32_t at) {
  GMR_ROLLED
  while (at < text.size) {
    gmr_character character = gmr_text_character(text, at);
    GMR_ROLLED
    for (uint32_t i = character.size - 1; i > 0; i--, character.code >>= 6) {
      to[at + i] = (char)(0x80 | (character.code & 0x3F));
    }
    to[at] =
        (char)(character.size > 1 ? 0xFF00U >> character.size | character.code : character.code);
    at += character.size;
  }
}

// ---- For operators ------------------------------------------------------------------------------

GMR_OP gmr_text gmr_text_of(const char *terminated) {
  gmr_text text = {terminated, 0, false};
#ifdef __CUDA_ARCH__
  while (terminated[text.size]) text.size++;
#else
  text.size = (uint32_t)strlen(terminated);
#endif
  return text;
}

// The text in small letters, by Unicode's simple case folding: Latin, Greek, Cyrillic, Armenian and
// Georgian. Left as they are: letters whose size in bytes would change (İ, ẞ, ſ, Ⱥ, Ⱦ, and the
// signs for ohm, kelvin and ångström); the blocks Latin Extended-C and -D and Cyrillic Extended;
// and other scripts, such as Cherokee, Coptic and Adlam. ß is not ss, and accents stay.
GMR_OP gmr_text gmr_fold_case(gmr_text text) {
  text.folded = true;
  return text;
}

// The text less the punctuation, quotes, currency signs and blanks at both ends. In ASCII, that is
// all but letters and digits.
GMR_OP gmr_text gmr_trim_punctuation(gmr_text text) {
  GMR_ROLLED
  while (text.size > 0) {
    gmr_character first = gmr_character_at(text.bytes, text.size);
    if (!gmr_is_punctuation(first.code)) break;
    text.bytes += first.size;
    text.size -= first.size;
  }
  GMR_ROLLED
  while (text.size > 0) {
    const char *end = text.bytes + text.size;
    uint32_t size = 1;
    while (size < 3 && size < text.size && gmr_continues_character(*(end - size))) size++;
    gmr_character last = gmr_character_at(end - size, size);
    if (last.size != size || !gmr_is_punctuation(last.code)) break;
    text.size -= size;
  }
  return text;
}

// In characters, which are Unicode's code points.
GMR_OP uint32_t gmr_text_length(gmr_text text) {
  uint32_t length = 0;
  GMR_ROLLED
  for (uint32_t at = 0; at < text.size; length++) {
    at += gmr_character_at(text.bytes + at, text.size - at).size;
  }
  return length;
}

// `count` characters from character `first`, which counts from 0; or as many of them as there are.
GMR_OP gmr_text gmr_substring(gmr_text text, uint32_t first, uint32_t count) {
  uint32_t skipped = gmr_prefix_size(text, first);
  text.bytes += skipped;
  text.size -= skipped;
  text.size = gmr_prefix_size(text, count);
  return text;
}

// Whether gmr_copy_folded() would write the same of both. So to ignore case, fold both.
GMR_OP bool gmr_texts_match(gmr_text a, gmr_text b) {
  if (a.size != b.size) return false;
  GMR_ROLLED
  for (uint32_t at = 0; at < a.size;) {
    gmr_character character = gmr_text_character(a, at);
    if (character.code != gmr_text_character(b, at).code) return false;
    at += character.size;
  }
  return true;
}

// Writes exactly text.size bytes, folded if the text is, and no terminator.
GMR_OP void gmr_copy_folded(char *to, gmr_text text) {
  GMR_ROLLED
  for (uint32_t at = 0, size = 0; at < text.size; at += size) {
    size = text.size - at < 8 ? text.size - at : 8;
    uint64_t word = gmr_load_bytes(text.bytes + at, size);
    if (text.folded && word & 0x8080808080808080U) {
      gmr_copy_characters(to, text, at);
      return;
    }
    gmr_store_bytes(to + at, size, text.folded ? gmr_fold_ascii(word) : word);
  }
}

#endif
