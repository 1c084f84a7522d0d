"""Mistakes in users' jobs: each becomes right, or is named."""

import itertools
import re
import shutil

import pytest
from harness import (
    EXAMPLES,
    JOBS,
    ROOT,
    failure,
    graphmr,
    needs_mpi,
    needs_simulator,
    random_edges,
    rows,
    summary,
    write_lines,
)

MISTAKES = JOBS / "mistakes.c"
needs_clang = pytest.mark.skipif(not shutil.which("clang"), reason="there is no Clang")


@pytest.fixture
def graph(tmp_path):
    edges = [(0, 1, 0.5), (1, 2, 1.25), (0, 2, 3), (2, 3, 2.5), (1, 3, 7), (0, 3, 1.5)]
    return write_lines(tmp_path / "graph.txt", edges)


def make(mistake, graph, *options, **settings):
    return failure("run", MISTAKES, graph, "--param", f"mistake={mistake}", *options, **settings)


def line_of(mistake):
    """The line whose comment has the name, if any does."""
    for number, line in enumerate(MISTAKES.read_text().splitlines(), 1):
        if mistake in line.partition(";  // ")[2].split():
            return number
    return None


def write_job(folder, channel, body, schedule="", state="&s"):
    """The body of its map is line 4."""
    (folder / "job.c").write_text(
        "#include <graphmr/job.h>\n"
        "typedef struct { uint32_t *array; double number; } state;\n"
        f"GMR_MAP void send(const state *s, gmr_edge edge, {channel} *out) {{\n"
        f"  {body};\n"
        f"}}\nGMR_EDGE_MAP(send, state, {channel});\n"
        f"GMR_MAIN(job) {{\n  state s = {{0}};\n  (void)s;\n  {schedule}\n"
        f"  GMR_RUN(job, send, {state}, .table = gmr_new_table(job));\n}}\n"
    )
    return folder / "job.c"


def check_once(tmp_path, n, *options, **settings):
    ring = write_lines(tmp_path / "ring.txt", [(v, (v + 1) % n) for v in range(n)])
    extra = [v % 17 == 0 for v in range(n)]
    expected = [
        [str(v), str(3 + 2 * again), str(2 + again + 300 * (3 + 2 * again)), "9"]
        for v, again in enumerate(extra)
    ]
    done = graphmr("run", JOBS / "once.c", ring, *options, "--json", "-o", "-", **settings)
    assert [line.split("\t") for line in done.stdout.splitlines()[1:]] == expected
    assert f'"mapped": {3 * n + 2 * sum(extra)},' in done.stderr


@pytest.mark.parametrize("options", [[], ["--shuffle", "sort", "--memory-limit", "640K"]], ids=str)
def test_a_map_over_vertices_runs_once(options, device, tmp_path):
    check_once(tmp_path, 4500, *options, device=device)


@needs_mpi
def test_a_map_over_vertices_runs_once_on_each_rank(tmp_path):
    check_once(tmp_path, 50, "--verify", ranks=2)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("sum_into_reals", "count_wide combines uint64_t values .into the double array"),
        ("max_into_reals", "greatest combines uint64_t values .into the double array"),
        ("max_into_negatives", "greatest combines uint64_t values .into the int64_t array"),
        ("reals_into_integers", "heaviest combines double values .into the int64_t array"),
        ("fill_infinity", "fills an array of uint32_t with inf"),
        ("fill_fraction", "fills an array of int64_t with 0.25"),
        ("fill_small", "between int32_t values on the host and the double array"),
        ("upload", "between int64_t values on the host and the double array"),
        ("download", "between float values on the host and the uint32_t array"),
        ("groups", "store takes uint64_t values, but heaviest filled its .groups with double"),
        ("table_integers", "does not suit the double values that heaviest"),
        ("table_unsigned", "does not suit the int64_t values that debit"),
        ("half", "the uint64_t values that huge emitted do not fit"),
    ],
)
def test_a_likely_mismatch_is_a_warning(mistake, message, graph):
    printed = make(mistake, graph, status=0, device="cpu")
    assert printed.count(message) == 1
    assert not line_of(mistake) or f"line {line_of(mistake)}" in printed


def test_a_count_keeps_its_fraction_in_the_summary(graph):
    printed = graphmr("run", MISTAKES, graph, "--param", "mistake=fraction_fact").stdout
    assert re.search(r"^x +\d+\.\d+$", printed, re.M)


def test_integers_are_never_output_as_tiny_reals(graph):
    assert "as the column 'x', but it holds integers" in make("tiny_reals", graph)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("download_many", "past the end of the host's variable"),
        ("output", "as the column 'x' of GMR_TYPE_FLOAT"),
        ("table_reals", "GMR_TYPE_DOUBLE, which does not suit the uint64_t values that count_wide"),
        ("offset", "give it as offsetof"),
        ("freed_set", "cannot run keep: one of its sets has been freed"),
        ("counter", "count_at adds to a counter out of range"),
        ("null", "mistakes.c crashed in pass_on (a bad address); run it with --verify"),
        ("abort", "mistakes.c crashed in its schedule"),
    ],
)
def test_a_mistake_that_any_run_names(mistake, message, graph):
    printed = make(mistake, graph, device="cpu")
    assert message in printed and "warning" not in printed
    assert "crashed" in message or not line_of(mistake) or f"line {line_of(mistake)}" in printed


@pytest.mark.parametrize(
    ("mistake", "warning"),
    [
        ("other_struct", "sum takes tally values, but list_arcs filled its .groups with arc"),
        ("wrong_field", "that field of the arc values that list_arcs emitted seems"),
        ("float_field", "that field of the brief values that shorts emitted seems"),
        ("fraction_fact", "the fact 'x' is a GMR_FACT_COUNT, but it has a fraction"),
    ],
)
def test_a_doubt_that_any_run_warns_of(mistake, warning, graph):
    assert make(mistake, graph, status=0).count(warning) == 1


FAULTS = {
    "unfilled": "pass_on reads item 0 of the uint32_t array of line",
    "half_filled": "count emits .into item 1 of",
    "unfilled_output": "the schedule outputs item 0 of",
    "edge_writes": "set_flag writes the uint32_t array",
    "edge_stores": "store_flag writes the uint32_t array",
    "reduce_writes": "store writes the uint32_t array",
    "static": "global writes a static variable",
    "field": "field writes a field of its state",
    "shared_total": "total updates item 0 of",
    "in_place": "in its reduce, while its messages read that",
    "schedule_reads": "which is in the device's memory; use gmr_download",
    "schedule_writes": "which is in the device's memory; use gmr_upload",
    "host": "pass_on reads the host's memory",
    "null": "pass_on reads through a pointer that is NULL",
    "freed": "which has been freed",
    "past_end": "next reads item 4 of",
    "before_start": "previous reads item 4294967295 of",
    "past_values": "second reads item 1 of a key's list of values, which has 1",
    "local": "local indexes a C array out of range",
    "zero": "divide divides an integer by zero",
    "overflow": "overflow overflows a signed integer",
    "conversion": "convert converts a real number to an integer that cannot hold it",
    "sorts_neighbours": "rewrite writes a list of neighbours",
    "two_tables": "'y' from the table of count_out, whose keys are not those",
    "past_neighbours": "around reads item 3 of a list of neighbours, which has 3",
    "no_neighbours": "beyond reads item 0 of a list of neighbours, which has 0",
    "other_vertex": "meddle updates another vertex's item",
    "average": "the combiner average, which is not exactly associative",
    "first": "the combiner first, which is not exactly commutative",
    "reads_into": "flow reads the uint32_t array",
    "neighbours": "chain has one vertex use an item",
}


DOUBTS = {
    "negative": "lower emits -2, which its channel of uint32_t holds as 4294967294",
    "below_zero": "as unsigned, but its sum is negative",
    "from_zero": "nearest can never lower the uint32_t array",
    "mean": "mean is given each key's total, so its count is always 1",
    "table_below_zero": "the sums of take as unsigned in the column 'x', but one is negative",
    "message": "halves has the message 0.5",
    "no_round": "mean reduces a table that no round ever fills",
    "no_set": "keep keeps",
    "wraps": "billions makes a sum of 6000000000, which wraps",
}


@pytest.mark.parametrize("compiler", ["cc", pytest.param("clang", marks=needs_clang)])
@pytest.mark.parametrize("mistake", [*FAULTS, *DOUBTS])
def test_a_mistake_that_verifying_names(mistake, compiler, graph):
    status = 3 if mistake in FAULTS else 0
    printed = make(mistake, graph, "--verify", status=status, device="cpu", env={"CC": compiler})
    place = f"mistakes.c:{line_of(mistake)}: " if line_of(mistake) else ""
    found = re.findall(f"{place}.*{re.escape((FAULTS | DOUBTS)[mistake])}", printed)
    assert len(found) == (2 if mistake == "unfilled" else 1)  # as a warning, and as the cause


def test_a_fact_that_depends_on_the_order_is_a_warning(graph, tmp_path):
    schedule = """s.array = GMR_NEW(job, uint32_t, 4);
      GMR_FILL(job, s.array, 1);
      gmr_totals seen = GMR_RUN(job, send, &s, .into = s.array);
      gmr_output_fact(job, "seen", GMR_FACT_COUNT, (double)seen.counters[0]);"""
    body = "gmr_count(out, 0, s->array[edge.source]); gmr_emit(out, edge.target, 1)"
    job = write_job(tmp_path, "gmr_sum_u32", body, schedule)
    printed = graphmr("run", job, graph, "--verify", device="cpu").stderr
    assert re.fullmatch(".*: the facts change with the order.*\njob.c:4: send reads .*\n", printed)


def test_tables_of_text_keys_are_compared_by_their_texts(tmp_path):
    (tmp_path / "job.c").write_text("""#include <graphmr/job.h>
GMR_MAP void send(const uint32_t *field, gmr_line line, gmr_sum_u64 *out) {
  gmr_emit_text(out, gmr_line_field(line, *field), 1);
}
GMR_LINE_MAP(send, uint32_t, gmr_sum_u64);
GMR_MAIN_ON_LINES(job, ',') {
  gmr_table *tables[] = {gmr_new_table(job), gmr_new_table(job)};
  for (uint32_t i = 0; i < 2; i++) GMR_RUN(job, send, &i, .table = tables[i]);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, tables[0]);
  gmr_output_values(job, "count", GMR_TYPE_UINT64, tables[1], 0);
}
""")
    command = "run", tmp_path / "job.c", "-", "--verify", "--device", "cpu"
    assert rows(*command, input="a,b\nb,a\na,b\n") == [["a", "1"], ["b", "2"]]
    assert "keys are not those" in failure(*command, input="a,b\nc,c\n", status=3)


@needs_mpi
@pytest.mark.parametrize("mistake", ["edge_writes", "schedule_reads", "average"])
def test_every_rank_ends_on_a_fault(mistake, graph):
    assert FAULTS[mistake] in make(mistake, graph, "--verify", status=3, ranks=2)


@pytest.mark.parametrize("compiler", ["cc", pytest.param("clang", marks=needs_clang)])
def test_what_is_meant_passes_in_silence(compiler, graph):
    arguments = "run", JOBS / "deliberate.c", graph, "--verify", "-o", "-"
    done = graphmr(*arguments, device="cpu", env={"CC": compiler})
    raw = "4607182418800017408"
    assert [line.split("\t")[1:] for line in done.stdout.splitlines()[1:]] == [
        ["inf", "0", "0", raw, "142857142", "0", "0"],
        ["0.5", "0.5", "-1", raw, "142857143", "5", "0"],
        ["1.25", "3", "-2", raw, "142857144", "12", "0"],
        ["1.5", "7", "-3", raw, "142857145", "15", "0"],
    ]
    assert "warning" not in done.stderr


@pytest.mark.parametrize("name", ["pagerank", "shortest_paths", "mean_per_key", "word_count"])
def test_a_released_job_passes_in_silence(name):
    job = ROOT / f"tests/release/examples/{name}.c"
    arguments = re.search(r"graphmr run \S+ \S+/(.*)", job.read_text())[1].split()
    done = graphmr("run", job, *arguments, "--verify", "--json", cwd=ROOT / "tests/release/data")
    assert '"verified": true' in done.stdout and done.stderr == ""


def test_frontiers_and_trees_pass(tmp_path):
    edges = write_lines(tmp_path / "graph.txt", random_edges(3))
    assert summary("run", JOBS / "frontiers.c", edges, "--verify", device="cpu")["verified"]


@pytest.mark.parametrize(
    ("channel", "body", "warning", "doubt"),
    [
        ("gmr_sum_u64", "gmr_emit(out, 0, edge.weight)", "drops its fraction", "emits 0.5"),
        ("gmr_sum_u64", "gmr_emit(out, edge.weight, 1)", "as a key", "to the key 0.5"),
        ("gmr_max_u32", "gmr_emit(out, 0, edge.origin)", "high bits", "emits 4294967298"),
        ("gmr_sum_u64", "gmr_count(out, 0, edge.weight)", "to a counter", "adds 0.5"),
    ],
)
def test_a_lossy_emit_draws_one_warning_each_time(channel, body, warning, doubt, graph, tmp_path):
    job = write_job(tmp_path, channel, body)
    printed = graphmr("run", job, graph, device="cpu").stderr
    assert re.search(f"job.c:4:3: warning: this .*{warning}", printed)
    assert printed.count("warning: this") == 1 and "include/graphmr" not in printed
    assert graphmr("run", job, graph, device="cpu").stderr == printed
    assert re.search(f"job.c:4: send .*{doubt}", graphmr("run", job, graph, "--verify").stderr)


def test_a_round_with_no_state_is_named(graph, tmp_path):
    job = write_job(tmp_path, "gmr_sum_u32", "gmr_emit(out, 0, *s->array)", state="NULL")
    printed = failure("run", job, graph, device="cpu")
    assert "send reads its state, but a round gives it no state" in printed
    assert "crashed in send, whose round was given no state" in printed
    job = write_job(tmp_path, "gmr_max_f64", "gmr_emit(out, 0, s->number)", state="NULL")
    assert "job.c:4: send reads its state" in failure("run", job, graph, "--verify", status=3)


@pytest.mark.parametrize("device", ["cuda"], indirect=True)
def test_a_gpu_names_a_stray_counter(device, graph, tmp_path):
    job = write_job(tmp_path, "gmr_sum_u32", "gmr_count(out, edge.target + 1, 1)")
    assert "send adds to a counter out of range" in failure("run", job, graph, device=device)


@needs_simulator
def test_a_gpu_that_fails_in_a_round_names_its_operator(graph):
    arguments = "run", EXAMPLES / "max_value.c", graph
    for call in itertools.count(1):
        env = {"GPUSIM_FAIL_CALL": str(call)}
        done = graphmr(*arguments, device="simulator", env=env, status=None)
        if done.returncode == 0 and call > 100 or "that was in" in done.stderr:
            break
    assert "that was in start, and --verify will find the cause" in done.stderr


def test_a_combiner_of_text_keys_is_checked(tmp_path):
    (tmp_path / "job.c").write_text(
        "#include <graphmr/job.h>\n"
        "GMR_OP uint64_t last(uint64_t a, uint64_t b) { return b; }\n"
        "GMR_COMBINER(lasts, uint64_t, last);\n"
        "GMR_MAP void send(const gmr_stateless *s, gmr_line line, lasts *out) {\n"
        "  gmr_emit_text(out, gmr_line_field(line, 0), line.position);\n"
        "}\nGMR_LINE_MAP(send, gmr_stateless, lasts);\n"
        "GMR_MAIN_ON_LINES(job, ',') { GMR_RUN(job, send, NULL, .table = gmr_new_table(job)); }\n"
    )
    printed = failure("run", tmp_path / "job.c", "-", "--verify", input="a\na\n", status=3)
    assert "job.c:3: send has the combiner last, which is not exactly commutative" in printed


@pytest.mark.parametrize("name", ["word_count", "mean_per_key"])
def test_words_that_are_output_as_numbers(name, tmp_path):
    text = (ROOT / f"tests/release/examples/{name}.c").read_text()
    (tmp_path / "job.c").write_text(text.replace("GMR_TYPE_WORD", "GMR_TYPE_UINT32"))
    done = graphmr("run", tmp_path / "job.c", "-", "--verify", input="a,1\nb,2\n")
    assert "but they are words; use GMR_TYPE_WORD" in done.stderr
    assert "verified      yes, but see the warnings" in done.stdout


def test_without_sanitizers_it_says_what_it_cannot_check(graph, tmp_path):
    compiler = tmp_path / "plain"
    compiler.write_text('#!/bin/sh\ncase "$*" in *-fsanitize*) exit 1;; esac\nexec cc "$@"\n')
    compiler.chmod(0o755)
    env = {"CC": str(compiler)}
    job = EXAMPLES / "max_value.c"
    assert "cannot check how max_value.c" in graphmr("run", job, graph, "--verify", env=env).stderr
    assert rows("run", job, graph, "--verify", env=env) == [[str(v)] * 2 for v in range(4)]
    job = write_job(
        tmp_path,
        "gmr_sum_u32",
        "gmr_emit(out, 0, 1)",
        "GMR_RUN(job, send, &s, .into = GMR_NEW(job, uint32_t, 1));",
    )
    assert "never set" in failure("run", job, graph, "--verify", env=env, status=3)


@pytest.mark.parametrize(
    ("channel", "value", "wraps"),
    [
        ("gmr_sum_u32", "3000000000U", True),
        ("gmr_sum_i64", "INT64_MIN / 3 * 2", True),
        ("gmr_sum_i64", "edge.source % 2 ? INT64_MAX : -INT64_MAX", False),
    ],
)
def test_a_sum_that_wraps_in_a_table(channel, value, wraps, tmp_path):
    job = write_job(tmp_path, channel, f"gmr_emit(out, 0, {value})")
    printed = graphmr("run", job, "-", "--verify", input="0 1\n1 2\n").stderr
    assert "send makes a sum which wraps round in its table" in printed if wraps else printed == ""


def test_a_table_that_is_replaced_unread_and_columns_of_one_name(graph, tmp_path):
    schedule = """gmr_table *u = gmr_new_table(job);
      GMR_RUN(job, send, &s, .table = u);
      GMR_RUN(job, send, &s, .table = u, .direction = GMR_AGAINST);
      for (int i = 0; i < 2; i++) gmr_output_keys(job, "v", GMR_TYPE_VERTEX, u);"""
    job = write_job(tmp_path, "gmr_sum_u32", "gmr_emit(out, edge.target, 1)", schedule)
    printed = graphmr("run", job, graph, "--verify", device="cpu").stderr
    assert "send replaces the table that send has just filled" in printed
    assert "two columns are named 'v'" in printed
