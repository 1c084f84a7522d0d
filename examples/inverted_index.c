// For each word, the files that have it, and how often.
//   graphmr run examples/inverted_index.c examples/data/words.txt examples/data/verse.txt
#include <graphmr/job.h>

typedef struct {
  uint32_t file;
  uint32_t count;
} posting;

GMR_VALUES(files, uint32_t);
GMR_VALUES(postings, posting);

GMR_MAP void send_file(const gmr_stateless *s, gmr_line line, files *out) {
  for (uint32_t i = 0; i < line.count; i++) {
    gmr_text word = gmr_fold_case(gmr_trim_punctuation(gmr_line_field(line, i)));
    if (word.size) gmr_emit_text(out, word, gmr_line_file_word(line));
  }
}
GMR_LINE_MAP(send_file, gmr_stateless, files);

// Values come in the order of the lines, so those of one file lie together.
GMR_MAP void list_files(const gmr_stateless *s, uint64_t word, const uint32_t *file, uint64_t count,
                        postings *out) {
  for (uint64_t first = 0, end = 0; first < count; first = end) {
    while (end < count && file[end] == file[first]) end++;
    posting found = {file[first], (uint32_t)(end - first)};
    gmr_emit(out, word, found);
  }
}
GMR_REDUCE(list_files, gmr_stateless, files, postings);

GMR_MAIN_ON_LINES(job, ' ') {
  gmr_table *index = gmr_new_table(job);
  GMR_RUN(job, send_file, NULL, .table = index);
  GMR_RUN(job, list_files, NULL, .groups = index, .table = index);
  gmr_output_keys(job, "word", GMR_TYPE_WORD, index);
  gmr_output_values(job, "file", GMR_TYPE_WORD, index, offsetof(posting, file));
  gmr_output_values(job, "count", GMR_TYPE_UINT32, index, offsetof(posting, count));
}
