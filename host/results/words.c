#include "host/results/words.h"

#include "graphmr/detail/words.h"

static const char *read_text(gmr_word_reader *reader, const gmr_result *result, size_t column,
                             uint32_t word) {
  if (result->graph) return gmr_text_at(&result->words.texts, word);
  const uint64_t *start = gmr_read_region(&result->word_regions[0], word * sizeof *start,
                                          2 * sizeof *start, &reader->starts[column]);
  const char *text = !start ? NULL
                            : gmr_read_region(&result->word_regions[1], start[0],
                                              start[1] - start[0], &reader->bytes[column]);
  reader->failed |= !text;
  return text ? text : "";
}

const char *gmr_read_word(gmr_word_reader *reader, const gmr_result *result, size_t column,
                          uint64_t row) {
  return read_text(reader, result, column, gmr_name_at(&result->columns[column], row));
}

bool gmr_words_are_ordered(const gmr_result *result, const gmr_column *column) {
  uint32_t least = UINT32_MAX;
  uint32_t greatest = 0;
  for (uint64_t row = 0; row < result->row_count; row++) {
    least = (uint32_t)gmr_min(least, gmr_name_at(column, row));
    greatest = (uint32_t)gmr_max(greatest, gmr_name_at(column, row));
    gmr_pass_row(result, row);
  }
  gmr_word_reader reader = {0};
  bool rises = true;
  for (uint32_t word = least; rises && word < greatest; word++) {
    rises =
        strcmp(read_text(&reader, result, 0, word), read_text(&reader, result, 1, word + 1)) < 0;
  }
  return gmr_close_word_reader(&reader) && rises;
}

bool gmr_close_word_reader(gmr_word_reader *reader) {
  for (size_t column = 0; column < GMR_MAX_RESULT_COLUMNS; column++) {
    free(reader->starts[column].held.data);
    free(reader->bytes[column].held.data);
  }
  return !reader->failed;
}

bool gmr_same_rows(const gmr_result *a, const gmr_result *b) {
  gmr_word_reader words[2] = {0};
  bool same = a->row_count == b->row_count && a->column_count == b->column_count;
  for (size_t i = 0; same && i < a->column_count; i++) {
    const gmr_column *left = &a->columns[i];
    const gmr_column *right = &b->columns[i];
    uint32_t size = (uint32_t)gmr_type_size(left->type);
    same = left->type == right->type && !left->data == !right->data;
    for (uint64_t row = 0; same && left->data && row < a->row_count; row++) {
      same = left->type == GMR_TYPE_WORD
                 ? strcmp(gmr_read_word(&words[0], a, i, row),
                          gmr_read_word(&words[1], b, i, row)) == 0
                 : gmr_word_at(left->data, size, row) == gmr_word_at(right->data, size, row);
      gmr_pass_row(a, row);
      gmr_pass_row(b, row);
    }
  }
  same &= gmr_close_word_reader(&words[0]);
  return gmr_close_word_reader(&words[1]) && same;
}
