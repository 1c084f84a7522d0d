#include "graphs/ids.h"

#include "base/number.h"
#include "base/sort.h"

bool gmr_texts_create(gmr_texts *texts, uint32_t count, gmr_span (*get)(const void *, uint32_t),
                      const void *from) {
  texts->starts = gmr_allocate((size_t)count + 1, sizeof *texts->starts);
  if (!texts->starts) return false;
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint32_t i = 0; i < count; i++) texts->starts[i] = gmr_span_size(get(from, i)) + 1;
  if (!gmr_texts_place(texts, count)) return false;
#pragma omp parallel for num_threads(gmr_threads_for(count))
  for (uint32_t i = 0; i < count; i++) gmr_texts_set(texts, i, get(from, i));
  return true;
}

gmr_span gmr_span_at(const void *spans, uint32_t index) {
  gmr_span span = ((const gmr_span *)spans)[index];
  return span.begin ? span : gmr_span_of("");
}

bool gmr_texts_place(gmr_texts *texts, uint32_t count) {
  texts->starts[count] = gmr_exclusive_sum(texts->starts, count);
  texts->bytes = gmr_allocate(texts->starts[count], 1);
  return texts->bytes != NULL;
}

void gmr_texts_free(gmr_texts *texts) {
  free(texts->starts);
  free(texts->bytes);
}

void gmr_ids_free(gmr_ids *ids) {
  free(ids->numbers);
  gmr_texts_free(&ids->texts);
}

static char *print_number(char *at, const gmr_ids *ids, uint32_t vertex) {
  if (ids->kind == GMR_IDS_SIGNED) return gmr_print_signed(at, (int64_t)ids->numbers[vertex]);
  return gmr_print_unsigned(
      at, ids->kind == GMR_IDS_RANGE ? ids->first + vertex : ids->numbers[vertex]);
}

const char *gmr_id_text(const gmr_ids *ids, uint32_t vertex, gmr_scratch *scratch) {
  if (gmr_ids_are_text(ids)) return gmr_text_at(&ids->texts, vertex);
  *print_number(scratch->text, ids, vertex) = '\0';
  return scratch->text;
}

gmr_excerpt gmr_shown_id(const gmr_ids *ids, uint32_t vertex) {
  gmr_scratch scratch;
  return gmr_excerpt_of(gmr_span_of(gmr_id_text(ids, vertex, &scratch)));
}

void gmr_put_id(gmr_buffer *buffer, const gmr_ids *ids, uint32_t vertex, char delimiter) {
  if (gmr_ids_are_text(ids)) {
    gmr_put_field(buffer, gmr_text_at(&ids->texts, vertex), delimiter);
    return;
  }
  char *at = gmr_buffer_room(buffer, sizeof(gmr_scratch));
  if (at) buffer->size += (size_t)(print_number(at, ids, vertex) - at);
}

static int compare_bytes(gmr_span a, gmr_span b) {
  int order = memcmp(a.begin, b.begin, gmr_min(gmr_span_size(a), gmr_span_size(b)));
  return order ? order
               : (gmr_span_size(a) > gmr_span_size(b)) - (gmr_span_size(a) < gmr_span_size(b));
}

static bool is_words(const gmr_ids *ids) {
  return ids->kind == GMR_IDS_TEXT || ids->kind == GMR_IDS_LISTED;
}

// Plain integers order by sign, then by length, then as bytes.
static int compare(const gmr_ids *ids, gmr_span a, gmr_span b) {
  if (is_words(ids)) return compare_bytes(a, b);
  int sign = *a.begin == '-' ? -1 : 1;
  if ((*a.begin == '-') != (*b.begin == '-')) return sign;
  if (gmr_span_size(a) != gmr_span_size(b)) {
    return gmr_span_size(a) < gmr_span_size(b) ? -sign : sign;
  }
  return compare_bytes(a, b) < 0 ? -sign : sign * (compare_bytes(a, b) > 0);
}

static bool find_listed(const gmr_ids *ids, gmr_span id, uint32_t *vertex) {
  for (*vertex = 0; *vertex < ids->count; ++*vertex) {
    if (compare_bytes(id, gmr_span_of(gmr_text_at(&ids->texts, *vertex))) == 0) return true;
  }
  return false;
}

bool gmr_ids_find(const gmr_ids *ids, gmr_span id, uint32_t *vertex) {
  uint32_t low = 0;
  uint32_t high = gmr_span_empty(id) && !is_words(ids) ? 0 : ids->count;
  while (low < high) {
    *vertex = low + (high - low) / 2;
    gmr_scratch scratch;
    int order = compare(ids, id, gmr_span_of(gmr_id_text(ids, *vertex, &scratch)));
    if (order == 0) return true;
    if (order < 0) {
      high = *vertex;
    } else {
      low = *vertex + 1;
    }
  }
  // Listed ids are often in the order of their text, as dates are, but need not be.
  return ids->kind == GMR_IDS_LISTED && find_listed(ids, id, vertex);
}

bool gmr_ids_are_ordered(const gmr_ids *ids) {
  if (ids->kind == GMR_IDS_RANGE) {
    return ids->count == 0 || ids->first + (ids->count - 1) >= ids->first;
  }
  uint64_t sign = (uint64_t)(ids->kind == GMR_IDS_SIGNED) << 63;
  bool ordered = true;
#pragma omp parallel for num_threads(gmr_threads_for(ids->count)) reduction(&& : ordered)
  for (uint32_t i = 1; i < ids->count; i++) {
    if (gmr_ids_are_text(ids)) {
      gmr_span before = gmr_span_of(gmr_text_at(&ids->texts, i - 1));
      ordered = ordered && compare(ids, before, gmr_span_of(gmr_text_at(&ids->texts, i))) < 0;
    } else {
      ordered = ordered && (ids->numbers[i - 1] ^ sign) < (ids->numbers[i] ^ sign);
    }
  }
  return ordered;
}
