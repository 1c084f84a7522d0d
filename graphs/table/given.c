#include "graphs/table/given.h"

#include "base/number.h"

gmr_given_columns gmr_split_columns(const char *option) {
  gmr_given_columns given = {0};
  bool no_ends = option && strncmp(option, ",,", 2) == 0;
  for (int count = 0; option && count < 3; count++) {
    const char *end = strchrnul(option, ',');
    given.items[count] = gmr_trim((gmr_span){option, end});
    if (gmr_span_empty(given.items[count]) && !(no_ends && count < 2)) break;
    if (!*end && count) given.count = count + 1;
    option = *end ? end + 1 : NULL;
  }
  return given;
}

bool gmr_refuse_given_columns(void) {
  return gmr_fail(GMR_ERROR_ARGUMENT,
                  "--columns takes SOURCE,TARGET or SOURCE,TARGET,WEIGHT or ,,WEIGHT");
}

int gmr_find_name(const gmr_sample *sample, gmr_span names, gmr_span wanted) {
  gmr_cursor cursor = {.splitter = &sample->splitter, .rest = names};
  gmr_buffer scratch = {0};
  int found = GMR_NO_COLUMN;
  for (gmr_field field; cursor.taken < GMR_MAX_COLUMNS && gmr_take_field(&cursor, &field);) {
    bool recoded = false;
    gmr_span name = gmr_field_text(field, &scratch, &recoded);
    if (!gmr_same_but_for_case(name, wanted)) continue;
    if (found == GMR_NO_COLUMN || gmr_same_text(name, wanted)) found = (int)cursor.taken - 1;
  }
  free(scratch.data);
  return found;
}

bool gmr_has_given_names(const gmr_sample *sample, gmr_span line, const gmr_given_columns *given) {
  bool by_name = false;
  for (int i = 0; i < given->count; i++) {
    uint64_t position = 0;
    if (gmr_span_empty(given->items[i]) || gmr_parse_unsigned(given->items[i], &position)) continue;
    if (gmr_find_name(sample, line, given->items[i]) == GMR_NO_COLUMN) return false;
    by_name = true;
  }
  return by_name;
}
