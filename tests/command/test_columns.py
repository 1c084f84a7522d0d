"""A job's column that cannot be output is refused by name."""

from harness import failure

JOB = """
#include <graphmr/job.h>
GMR_MAP void far_key(const gmr_stateless *s, gmr_line line, gmr_sum_u32 *out) {
  gmr_emit(out, 1ULL << 40, 1);
}
GMR_LINE_MAP(far_key, gmr_stateless, gmr_sum_u32);
GMR_MAIN_ON_LINES(job, ' ') {
  int mistake = (int)gmr_param_number(job, "mistake", 0);
  gmr_table *table = gmr_new_table(job);
  GMR_RUN(job, far_key, NULL, .table = table);
  gmr_output_keys(job, "key", mistake == 0 ? GMR_TYPE_UINT32 : GMR_TYPE_UINT64, table);
  if (mistake == 1) gmr_output_values(job, "owner", GMR_TYPE_VERTEX, table, 0);
  if (mistake == 2) gmr_output_values(job, "count", GMR_TYPE_UINT32, gmr_new_table(job), 0);
  uint32_t *array = GMR_NEW(job, uint32_t, 1);
  if (mistake == 3) gmr_output_array(job, "item", GMR_TYPE_UINT32, array);
}
"""
CAUSES = [
    "the column 'key' has a key that does not fit its type",
    "the column 'owner' is of vertices or words, but holds a number that is none",
    "the column 'count' has other rows than those before it",
    "line 14: a job on lines has no vertices to output an array for; use a table",
]


def test_the_message_names_the_column(tmp_path):
    (tmp_path / "job.c").write_text(JOB.lstrip())
    for mistake, cause in enumerate(CAUSES):
        asked = ["run", tmp_path / "job.c", "-", "--param", f"mistake={mistake}"]
        assert cause in failure(*asked, device="cpu", input="a\n")
