// Characters of UTF-8, and what text.h needs to know of them.
#ifndef GRAPHMR_DETAIL_UNICODE_H
#define GRAPHMR_DETAIL_UNICODE_H

#include <stdbool.h>

#include "graphmr/detail/rare.h"

// A byte that is no part of a character stands alone, with this added as its code.
enum { GMR_STRAY_BYTE = 0x200000 };

typedef struct gmr_character {
  uint32_t code;
  uint32_t size;
} gmr_character;

GMR_OP bool gmr_is_within(uint32_t code, uint32_t first, uint32_t last) {
  return code - first <= last - first;
}

GMR_OP bool gmr_continues_character(char byte) {
  return (byte & 0xC0) == 0x80;
}

// The character that starts `left` bytes, of which there is at least one.
GMR_OP gmr_character gmr_character_at(const char *at, uint32_t left) {
  uint32_t lead = (uint8_t)*at;
  gmr_character alone = {lead < 0x80 ? lead : GMR_STRAY_BYTE + lead, 1};
  if (!gmr_is_within(lead, 0xC2, 0xF4)) return alone;
  uint32_t size = 2U + (lead >= 0xE0) + (lead >= 0xF0);
  if (size > left) return alone;
  gmr_character whole = {lead & 0x7FU >> size, size};
  GMR_ROLLED
  for (uint32_t i = 1; i < size; i++) {
    if (!gmr_continues_character(at[i])) return alone;
    whole.code = whole.code << 6 | (at[i] & 0x3FU);
  }
  return whole.code >> (5 * size - 4) ? whole : alone;  // unless a shorter form would hold it
}

// What to add to a code, if it is this capital; one of a run of capitals; or one of a run in which
// each capital is followed by its small letter.
GMR_OP uint32_t gmr_fold_one(uint32_t code, uint32_t capital, uint32_t small) {
  return code == capital ? small - capital : 0;
}

GMR_OP uint32_t gmr_fold_run(uint32_t code, uint32_t first, uint32_t last, uint32_t first_small) {
  return gmr_is_within(code, first, last) ? first_small - first : 0;
}

GMR_OP uint32_t gmr_fold_pairs(uint32_t code, uint32_t first, uint32_t last) {
  return gmr_is_within(code, first, last) & ~(code - first);
}

// Unicode's simple case folding beyond ASCII, where it keeps the size in UTF-8.
GMR_RARE uint32_t gmr_fold_code(uint32_t c) {
  if (c < 0x180) {  // Latin-1 and Latin Extended-A
    return c + gmr_fold_one(c, 0xB5, 0x3BC) + gmr_fold_run(c, 0xC0, 0xD6, 0xE0) +
           gmr_fold_run(c, 0xD8, 0xDE, 0xF8) + gmr_fold_pairs(c, 0x100, 0x12E) +
           gmr_fold_pairs(c, 0x132, 0x136) + gmr_fold_pairs(c, 0x139, 0x147) +
           gmr_fold_pairs(c, 0x14A, 0x176) + gmr_fold_one(c, 0x178, 0xFF) +
           gmr_fold_pairs(c, 0x179, 0x17D);
  }
  if (c < 0x250) {  // Latin Extended-B
    return c + gmr_fold_one(c, 0x181, 0x253) + gmr_fold_pairs(c, 0x182, 0x184) +
           gmr_fold_one(c, 0x186, 0x254) + gmr_fold_one(c, 0x187, 0x188) +
           gmr_fold_run(c, 0x189, 0x18A, 0x256) + gmr_fold_one(c, 0x18B, 0x18C) +
           gmr_fold_one(c, 0x18E, 0x1DD) + gmr_fold_one(c, 0x18F, 0x259) +
           gmr_fold_one(c, 0x190, 0x25B) + gmr_fold_one(c, 0x191, 0x192) +
           gmr_fold_one(c, 0x193, 0x260) + gmr_fold_one(c, 0x194, 0x263) +
           gmr_fold_one(c, 0x196, 0x269) + gmr_fold_one(c, 0x197, 0x268) +
           gmr_fold_one(c, 0x198, 0x199) + gmr_fold_one(c, 0x19C, 0x26F) +
           gmr_fold_one(c, 0x19D, 0x272) + gmr_fold_one(c, 0x19F, 0x275) +
           gmr_fold_pairs(c, 0x1A0, 0x1A4) + gmr_fold_one(c, 0x1A6, 0x280) +
           gmr_fold_one(c, 0x1A7, 0x1A8) + gmr_fold_one(c, 0x1A9, 0x283) +
           gmr_fold_one(c, 0x1AC, 0x1AD) + gmr_fold_one(c, 0x1AE, 0x288) +
           gmr_fold_one(c, 0x1AF, 0x1B0) + gmr_fold_run(c, 0x1B1, 0x1B2, 0x28A) +
           gmr_fold_pairs(c, 0x1B3, 0x1B5) + gmr_fold_one(c, 0x1B7, 0x292) +
           gmr_fold_one(c, 0x1B8, 0x1B9) + gmr_fold_one(c, 0x1BC, 0x1BD) +
           gmr_fold_one(c, 0x1C4, 0x1C6) + gmr_fold_one(c, 0x1C5, 0x1C6) +
           gmr_fold_one(c, 0x1C7, 0x1C9) + gmr_fold_one(c, 0x1C8, 0x1C9) +
           gmr_fold_one(c, 0x1CA, 0x1CC) + gmr_fold_pairs(c, 0x1CB, 0x1DB) +
           gmr_fold_pairs(c, 0x1DE, 0x1EE) + gmr_fold_one(c, 0x1F1, 0x1F3) +
           gmr_fold_pairs(c, 0x1F2, 0x1F4) + gmr_fold_one(c, 0x1F6, 0x195) +
           gmr_fold_one(c, 0x1F7, 0x1BF) + gmr_fold_pairs(c, 0x1F8, 0x21E) +
           gmr_fold_one(c, 0x220, 0x19E) + gmr_fold_pairs(c, 0x222, 0x232) +
           gmr_fold_one(c, 0x23B, 0x23C) + gmr_fold_one(c, 0x23D, 0x19A) +
           gmr_fold_one(c, 0x241, 0x242) + gmr_fold_one(c, 0x243, 0x180) +
           gmr_fold_one(c, 0x244, 0x289) + gmr_fold_one(c, 0x245, 0x28C) +
           gmr_fold_pairs(c, 0x246, 0x24E);
  }
  if (c < 0x400) {  // Greek
    return c + gmr_fold_one(c, 0x345, 0x3B9) + gmr_fold_pairs(c, 0x370, 0x372) +
           gmr_fold_one(c, 0x376, 0x377) + gmr_fold_one(c, 0x37F, 0x3F3) +
           gmr_fold_one(c, 0x386, 0x3AC) + gmr_fold_run(c, 0x388, 0x38A, 0x3AD) +
           gmr_fold_one(c, 0x38C, 0x3CC) + gmr_fold_run(c, 0x38E, 0x38F, 0x3CD) +
           gmr_fold_run(c, 0x391, 0x3A1, 0x3B1) + gmr_fold_run(c, 0x3A3, 0x3AB, 0x3C3) +
           gmr_fold_one(c, 0x3C2, 0x3C3) + gmr_fold_one(c, 0x3CF, 0x3D7) +
           gmr_fold_one(c, 0x3D0, 0x3B2) + gmr_fold_one(c, 0x3D1, 0x3B8) +
           gmr_fold_one(c, 0x3D5, 0x3C6) + gmr_fold_one(c, 0x3D6, 0x3C0) +
           gmr_fold_pairs(c, 0x3D8, 0x3EE) + gmr_fold_one(c, 0x3F0, 0x3BA) +
           gmr_fold_one(c, 0x3F1, 0x3C1) + gmr_fold_one(c, 0x3F4, 0x3B8) +
           gmr_fold_one(c, 0x3F5, 0x3B5) + gmr_fold_one(c, 0x3F7, 0x3F8) +
           gmr_fold_one(c, 0x3F9, 0x3F2) + gmr_fold_one(c, 0x3FA, 0x3FB) +
           gmr_fold_run(c, 0x3FD, 0x3FF, 0x37B);
  }
  if (c < 0x590) {  // Cyrillic and Armenian
    return c + gmr_fold_run(c, 0x400, 0x40F, 0x450) + gmr_fold_run(c, 0x410, 0x42F, 0x430) +
           gmr_fold_pairs(c, 0x460, 0x480) + gmr_fold_pairs(c, 0x48A, 0x4BE) +
           gmr_fold_one(c, 0x4C0, 0x4CF) + gmr_fold_pairs(c, 0x4C1, 0x4CD) +
           gmr_fold_pairs(c, 0x4D0, 0x52E) + gmr_fold_run(c, 0x531, 0x556, 0x561);
  }
  if (c < 0x1F00) {  // Georgian and Latin Extended Additional
    return c + gmr_fold_run(c, 0x10A0, 0x10C5, 0x2D00) + gmr_fold_one(c, 0x10C7, 0x2D27) +
           gmr_fold_one(c, 0x10CD, 0x2D2D) + gmr_fold_run(c, 0x1C90, 0x1CBA, 0x10D0) +
           gmr_fold_run(c, 0x1CBD, 0x1CBF, 0x10FD) + gmr_fold_pairs(c, 0x1E00, 0x1E94) +
           gmr_fold_one(c, 0x1E9B, 0x1E61) + gmr_fold_pairs(c, 0x1EA0, 0x1EFE);
  }
  if (c < 0x2000) {  // Greek Extended
    return c + gmr_fold_run(c, 0x1F08, 0x1F0F, 0x1F00) + gmr_fold_run(c, 0x1F18, 0x1F1D, 0x1F10) +
           gmr_fold_run(c, 0x1F28, 0x1F2F, 0x1F20) + gmr_fold_run(c, 0x1F38, 0x1F3F, 0x1F30) +
           gmr_fold_run(c, 0x1F48, 0x1F4D, 0x1F40) +
           (c & 1) * gmr_fold_run(c, 0x1F59, 0x1F5F, 0x1F51) +
           gmr_fold_run(c, 0x1F68, 0x1F6F, 0x1F60) + gmr_fold_run(c, 0x1F88, 0x1F8F, 0x1F80) +
           gmr_fold_run(c, 0x1F98, 0x1F9F, 0x1F90) + gmr_fold_run(c, 0x1FA8, 0x1FAF, 0x1FA0) +
           gmr_fold_run(c, 0x1FB8, 0x1FB9, 0x1FB0) + gmr_fold_run(c, 0x1FBA, 0x1FBB, 0x1F70) +
           gmr_fold_one(c, 0x1FBC, 0x1FB3) + gmr_fold_run(c, 0x1FC8, 0x1FCB, 0x1F72) +
           gmr_fold_one(c, 0x1FCC, 0x1FC3) + gmr_fold_run(c, 0x1FD8, 0x1FD9, 0x1FD0) +
           gmr_fold_run(c, 0x1FDA, 0x1FDB, 0x1F76) + gmr_fold_run(c, 0x1FE8, 0x1FE9, 0x1FE0) +
           gmr_fold_run(c, 0x1FEA, 0x1FEB, 0x1F7A) + gmr_fold_one(c, 0x1FEC, 0x1FE5) +
           gmr_fold_run(c, 0x1FF8, 0x1FF9, 0x1F78) + gmr_fold_run(c, 0x1FFA, 0x1FFB, 0x1F7C) +
           gmr_fold_one(c, 0x1FFC, 0x1FF3);
  }
  // Roman numerals, and circled and full-width letters
  return c + gmr_fold_run(c, 0x2160, 0x216F, 0x2170) + gmr_fold_run(c, 0x24B6, 0x24CF, 0x24D0) +
         gmr_fold_run(c, 0xFF21, 0xFF3A, 0xFF41);
}

// Marks, quotes, currency signs, blanks and controls beyond ASCII.
GMR_RARE bool gmr_is_wide_punctuation(uint32_t c) {
  // The bits are those of 0x80 to 0xBF, less the ordinals, micro, the powers and the fractions.
  if (c < 0xC0) return 0x89D3FBFFFFFFFFFFU >> (c - 0x80) & 1;
  if (c < 0x2000) {  // Greek, Armenian, Hebrew, Arabic, Devanagari and Ethiopic
    return c == 0x37E || c == 0x387 || gmr_is_within(c, 0x55A, 0x55F) || c == 0x589 || c == 0x58A ||
           c == 0x5BE || c == 0x5C3 || c == 0x60C || c == 0x61B || c == 0x61F ||
           gmr_is_within(c, 0x66A, 0x66D) || c == 0x6D4 || c == 0x964 || c == 0x965 ||
           gmr_is_within(c, 0x1360, 0x1368);
  }
  return c <= 0x206F || gmr_is_within(c, 0x20A0, 0x20C0) || gmr_is_within(c, 0x2E00, 0x2E2E) ||
         gmr_is_within(c, 0x3000, 0x3003) || gmr_is_within(c, 0x3008, 0x3011) ||
         gmr_is_within(c, 0x3014, 0x301F) || c == 0x30FB || gmr_is_within(c, 0xFE30, 0xFE6B) ||
         c == 0xFEFF || gmr_is_within(c, 0xFF01, 0xFF0F) || gmr_is_within(c, 0xFF1A, 0xFF20) ||
         gmr_is_within(c, 0xFF3B, 0xFF40) || gmr_is_within(c, 0xFF5B, 0xFF65);
}

GMR_OP bool gmr_is_punctuation(uint32_t code) {
  if (code >= 0x80) return gmr_is_wide_punctuation(code);
  return !(gmr_is_within(code | 0x20, 'a', 'z') || gmr_is_within(code, '0', '9'));
}

#endif
