// Numbers the texts of the fields whose words a job wants, in their order, however many they are.
#ifndef GMR_HOST_ENGINE_WORDS_H
#define GMR_HOST_ENGINE_WORDS_H

#include "host/engine/lines.h"

// It does nothing once a pass has started.
bool gmr_number_words(gmr_line_reader *reader);

// This rank's part of a sum that tells one input from another.
uint64_t gmr_hash_lines(gmr_line_reader *reader);

#endif
