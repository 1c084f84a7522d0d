// Fuzzes the reader of vertices' attributes. The input is the table; its size picks the column.
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "graphs/table/vertex_column.h"

static void require(bool condition) {
  if (!condition) abort();
}

// The graphs are ids alone: 0 to 3, or the texts #a, a b and id.
static void read_table(const char *path, const char *column, bool text_ids) {
  gmr_graph graph = {.ids = {GMR_IDS_RANGE, 4}};
  uint64_t starts[] = {0, 3, 7, 10};
  if (text_ids) graph.ids = (gmr_ids){GMR_IDS_TEXT, 3, .texts = {starts, "#a\0a b\0id"}};
  gmr_buffer files = {0};
  gmr_vertex_column wanted = {&graph, path, column, &(gmr_runtime){0}, &files};
  *gmr_thread_error() = (gmr_error){GMR_OK};
  double *numbers = gmr_read_vertex_numbers(&wanted, 0);
  require(numbers || *gmr_last_error());
  gmr_ids words = {0};
  uint32_t *first = gmr_read_vertex_words(&wanted, &words);
  uint32_t *again = gmr_read_vertex_words(&wanted, &words);
  require(!first == !again && (!first || gmr_ids_are_ordered(&words)));
  for (uint32_t v = 0; first && v < graph.ids.count; v++) {
    require(first[v] == again[v] && first[v] < words.count);
  }
  gmr_ids_free(&words);
  free(first);
  free(again);
  free(numbers);
  free(files.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const columns[] = {"2", "x", "3", "3,1", "id,x"};
  int file = memfd_create("input", 0);
  require(file >= 0 && write(file, data, size) == (ssize_t)size);
  gmr_scratch path;
  snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", file);
  int threads = gmr_use_threads(1);
  read_table(path.text, columns[size % GMR_LENGTH(columns)], size % 2);
  gmr_restore_threads(threads);
  close(file);
  return 0;
}
