"""How jobs on lines read their files, and the examples that work on text and numbers."""

import csv
import json
import random
import re
import shutil
import zipfile
from collections import Counter
from math import dist, fsum
from statistics import fmean

import pytest
from harness import (
    EXAMPLES,
    JOBS,
    ROOT,
    failure,
    graphmr,
    needs_mpi,
    rows,
    summary,
    write_lines,
)

MEAN = ("run", EXAMPLES / "mean_per_key.c")
RECORDS = ("run", JOBS / "records.c", "--param")


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a b,1.5\nc,2\na b,2.5", ()),
        ("a b\t1.5\r\nc\t2\r\n\t\r\na b\t2.5\r\n", ()),
        ("a b|1.5\rc|2\ra b|2.5\r", ()),
        ("a b;1,5\nc;2\na b;2,5\n", ()),
        ("a b;1,5\nc;2,0\na b;2,5\n", ()),
        ("sep=;\nkey;value\na b;1.5\nc;2\na b;2.5\n", ("--header",)),
        ('\ufeff"a b" , 15e-1\n\n c ,+2.\n"a b",".25E1"\n', ()),
        ('a b,"1,500"\nc,2\na b,"2,500"\n', ("--decimal", ",")),
        ("a b:1.5\nc:2\na b:2.5\n", ("--delimiter", ":")),
        ("# note\nk,v\na b,1.5\n#c,9\nc,2\na b,2.5\n", ("--comments", "#", "--header")),
    ],
)
def test_dialects(text, options, file):
    done = graphmr(*MEAN, file(text), *options, "-o", "-")
    assert done.stdout == "key\tmean\na b\t2\nc\t2\n"
    assert "warning" not in done.stderr


@pytest.mark.parametrize(("last", "warns"), [("cy,1,200", True), ("cy,1,,", False)])
def test_a_line_wider_than_its_header_draws_one_warning(last, warns, file):
    orders = file("customer,amount\n" + "ann,3\n" * 5000 + f"{last}\n" * 5000)
    done = graphmr("run", EXAMPLES / "join.c", EXAMPLES / "data/customers.csv", orders)
    assert re.findall(r"line (\d+) has more fields", done.stderr) == ["5002"] * warns


@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_a_header_that_comes_again_is_named(mark, file):
    assert "the header again" in failure(*MEAN, file(f"{mark}k,v\na,1\n" * 2), "--header")


def test_the_jobs_own_delimiter_stands_where_every_line_has_it(file):
    assert rows(*MEAN, file("a;b,1\nc;d,2\n")) == [["a;b", "1"], ["c;d", "2"]]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (
            "a 1\nb 2\n",
            "line 1: the job cannot read 'a 1'; it is one field, unless you give --delimiter ' '",
        ),
        (
            "key,value\na,1\n",
            "line 1: the job cannot read 'key,value'; if it is a header, give --header",
        ),
        ('a,1.5\nb,"2,5"\n', "line 2: the job cannot read 'b,\"2,5\"'; if ',' is its decimal mark"),
        ('a,1\n"b,2\n', "line 2: a quote is not closed"),
        ("a,1\n" * 2000 + "b\0,2\n", "line 2001: there is a zero byte"),
    ],
    ids=range(5),
)
def test_a_line_that_cannot_be_read(text, advice, file):
    assert advice in failure(*MEAN, file(text))


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        ("New York\nSan Juan\n", ["New York", "San Juan"], None),
        ("Smith, J\t1\nSmith, K\t2\n", ["Smith, J", "Smith, K"], None),
        ("1,5;2,5\n", ["1,5"], None),
        ("Route 66,5\nRoute 9,7\n", ["Route 66", "Route 9"], None),
        ("a 1\nb 2\n", ["a 1", "b 2"], "' '"),
        ("ann;oslo\nbob;rome\n", ["ann", "bob"], "','"),
        ("a|b\na|c|d\n", ["a|b", "a|c|d"], "'|'"),
        ("a|1,5\nb|2,5\n", ["a|1", "b|2"], "'|'"),
    ],
)
def test_a_delimiter_in_doubt_draws_a_warning(text, keys, advice, file):
    done = graphmr("run", EXAMPLES / "count_per_key.c", file(text), "-o", "-")
    assert [row.split("\t")[0] for row in done.stdout.splitlines()[1:]] == keys
    assert re.findall("give --delimiter (.*)", done.stderr) == [advice] * bool(advice)


@pytest.mark.parametrize(
    ("text", "keys", "advice"),
    [
        ("a|1\nb|2\n", ["a|1", "b|2"], "'|'"),
        ("a,b\t1\nc,d\t2\n", ["a", "c"], "tab"),
    ],
)
def test_a_job_that_may_split_lines_itself_keeps_its_delimiter(text, keys, advice, file):
    done = graphmr("run", ROOT / "tests/release/examples/count_per_key.c", file(text), "-o", "-")
    assert [row.split("\t")[0] for row in done.stdout.splitlines()[1:]] == keys
    assert f"give --delimiter {advice}" in done.stderr


def test_a_job_can_ask_for_whole_lines(file):
    source = (EXAMPLES / "count_per_key.c").read_text().replace("job, ','", "job, '\\n'")
    assert rows("run", file(source, "whole.c"), file("sep=;\na;1\n")) == [
        ["a;1", "1"],
        ["sep=;", "1"],
    ]


def test_what_may_be_thousands_is_doubted(file):
    assert "'1.200' is read as a fraction" in graphmr(*MEAN, file("a;1.200\nb;900\n")).stderr
    assert "warning" not in graphmr(*MEAN, file("a;1.200\nb;0.5\n")).stderr
    assert "if it groups thousands" in failure(*MEAN, file('a,"1,200"\n'))
    assert "the header again" in failure(*MEAN, file("k,v\na,1\nk,v\n"), "--header")


def test_only_numbers_show_the_decimal_mark(file):
    assert rows(*MEAN, file("10.0.0.1,12.345\n1.2.2024,1.500\n")) == [
        ["1.2.2024", "1.5"],
        ["10.0.0.1", "12.345"],
    ]
    assert "give --decimal ," in failure(*MEAN, file("10.0.0.1\t1,234\n10.0.0.2\t500\n"))


@pytest.mark.parametrize(
    "option", ["--undirected", "--simple", "--columns=1,2", "--format=csv", "--min-weight=1"]
)
def test_no_option_is_ignored_silently(option, file):
    name = option.split("=")[0]
    assert f"{name} is for graphs" in graphmr(*MEAN, file("a,1\n"), option).stderr


def test_fields_are_split_as_pythons_csv_splits_them(device, tmp_path):
    draw = random.Random(2)
    texts = ["", "a", "é", "b,c", 'say "d"', "a b", "long " * 20 + "end", "0123456789abcdef"]
    lines = [["k" + draw.choice(texts), 1, *draw.choices(texts, k=i % 3)] for i in range(9000)]
    with open(tmp_path / "input.csv", "w", newline="") as stream:
        csv.writer(stream).writerows(lines)
    output = graphmr(*RECORDS, "mode=tags", stream.name, "-o", "-", device=device).stdout
    found = list(csv.reader(output.splitlines()[1:], delimiter="\t"))
    pairs = [[line[0], line[2] if len(line) > 2 else ""] for line in lines]
    assert found == sorted(pairs, key=lambda pair: pair[0].encode())


def test_windows_1252_is_recoded(file):
    done = graphmr(*MEAN, file(b"caf\xe9,1\n\x80,2\ncaf\xc3\xa9,3\n"), "-o", "-")
    assert done.stdout == "key\tmean\ncafé\t2\n€\t2\n"
    assert done.stderr.count("Windows-1252") == 1


def test_means_neither_wrap_nor_depend_on_order(device, tmp_path):
    draw = random.Random(3)
    values = [draw.uniform(-1, 1) * 10 ** draw.randrange(-3, 4) for _ in range(3000)]
    lines = [("a", 9 * 10**12)] * 2 + [("b", "1e-05")] + [("c", repr(value)) for value in values]
    lines += [("d", 1e16), ("d", 3), ("d", -1e16)]
    expected = {"a": 9e12, "b": 1e-5, "c": fsum(values) / len(values), "d": 1}
    for _ in range(2):
        draw.shuffle(lines)
        found = rows(*MEAN, write_lines(tmp_path / "input.csv", lines, ","), device=device)
        assert {key: float(mean) for key, mean in found} == expected


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ("mixed", "mix_keys emits both texts and numbers"),
        ("zero", "hide_zero emits a text key with a zero byte"),
        ("into", "sum_by_text makes or emits text"),
    ],
)
def test_misused_text_keys(mode, message, device, file):
    assert message in failure(*RECORDS, f"mode={mode}", file("a,0\nb,1\n"), device=device)


def test_a_job_that_reads_a_lines_own_arrays(device, file):
    source = """#include <graphmr/job.h>
GMR_MAP void send(const gmr_stateless *s, gmr_line line, gmr_sum_u64 *out) {
  uint32_t word = line.words[1];
  gmr_emit(out, gmr_line_word(line, 0), line.word_starts[word + 1] - line.word_starts[word] - 1 +
                                        1000 * (uint64_t)line.word_bytes[line.word_starts[word]]);
}
GMR_LINE_MAP(send, gmr_stateless, gmr_sum_u64);
GMR_MAIN_ON_LINES(job, ',') {
  gmr_table *sizes = gmr_new_table(job);
  GMR_RUN(job, send, NULL, .table = sizes);
  gmr_output_keys(job, "key", GMR_TYPE_WORD, sizes);
  gmr_output_values(job, "size", GMR_TYPE_UINT64, sizes, 0);
}
"""
    found = rows("run", file(source, "job.c"), file("b,zebra\na,Ox\n"), device=device)
    assert found == [["a", str(1000 * ord("O") + 2)], ["b", str(1000 * ord("z") + 5)]]


PROSE = ["The", "the,", "(THE)", "Élan", "«élan»", "ΣΟΦΙΑ!", "σοφια", "--", "it's", "X" * 40]


def words_of(line):
    return [word for each in line if (word := re.sub(r"^\W+|\W+$", "", each).lower())]


def prose(seed):
    draw = random.Random(seed)
    return [draw.choices(PROSE, k=draw.randrange(12)) for _ in range(400)]


@pytest.mark.parametrize("pairs", [0, 1])
def test_top_words(pairs, device, tmp_path):
    lines = prose(4)
    counts = Counter(
        " ".join(words[i : i + 1 + pairs])
        for words in map(words_of, lines)
        for i in range(len(words) - pairs)
    )
    path = write_lines(tmp_path / "prose.txt", lines)
    command = ("run", EXAMPLES / "top_words.c", path, "--param", f"pairs={pairs}")
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0].encode()))
    assert rows(*command, "--sort", "count", device=device) == [[w, str(n)] for w, n in ranked]


def test_inverted_index(device, tmp_path):
    texts = {write_lines(tmp_path / name, prose(name)): prose(name) for name in "cab"}
    counts = Counter(
        (word, str(path)) for path in texts for line in texts[path] for word in words_of(line)
    )
    ordered = sorted(counts, key=lambda key: key[0].encode())
    found = rows("run", EXAMPLES / "inverted_index.c", *texts, device=device)
    assert found == [[*key, str(counts[key])] for key in ordered]


@needs_mpi
def test_ranks_agree_on_the_members_of_archives(tmp_path):
    for name in "ab":
        with zipfile.ZipFile(tmp_path / f"{name}.zip", "w") as archive:
            for member in range(3):
                archive.writestr(f"{member}.txt", f"shared {name}{member}\n")
    command = ("run", EXAMPLES / "inverted_index.c", tmp_path / "a.zip", tmp_path / "b.zip")
    files = [f"{tmp_path}/{name}.zip/{member}.txt" for name in "ab" for member in range(3)]
    assert [row[1] for row in rows(*command) if row[0] == "shared"] == files
    assert rows(*command, ranks=2) == rows(*command)
    assert summary(*command, ranks=2)["lines"] == 6


JOIN = ("run", EXAMPLES / "join.c")


def test_join_finds_its_columns_in_each_file(device, file):
    towns = file("Town;Customer\nOslo;ann\nRome;bob\nBern;ann\n", "towns.csv")
    orders = file("id,amount,customer\n1,2.5,ann\n2,7,cy\n3,4,ann\n", "orders.csv")
    assert rows(*JOIN, towns, orders, device=device) == [
        ["ann", town, amount] for town in ("Oslo", "Bern") for amount in ("2.5", "4")
    ]


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ("customer,price\n", (), "no column is named 'amount' in the header 'customer,town'"),
        ("amount,customer,amount\n", (), "two columns are named 'amount'"),
        ("customer,amount\n", ("--no-header",), "drop --no-header"),
    ],
)
def test_columns_that_cannot_be_named(second, options, message, file):
    assert message in failure(*JOIN, file("customer,town\n"), file(second, "b.csv"), *options)


@pytest.mark.parametrize("header", ["client,amount", "customer,price"])
def test_a_column_that_one_file_lacks(header, device, file):
    files = file("customer,town,amount\na,b,1\n"), file(f"{header}\na,1\n", "b.csv")
    assert "b.csv: line 1: no column is named" in failure(*JOIN, *files, device=device)


def test_a_file_with_no_header_among_those_with_one(file):
    message = failure(*JOIN, file("customer,town,amount\n"), file("ann,oslo,3\n", "b.csv"))
    assert "b.csv: line 1: this header has none of the job's columns" in message


def test_k_means_ends_at_the_means_of_the_nearest_points(device, tmp_path):
    draw = random.Random(5)
    points = [(draw.gauss(9 * (i % 3), 1), draw.gauss(i % 3 % 2 * 9, 1)) for i in range(600)]
    path = write_lines(tmp_path / "points.csv", points, ",")
    found = [
        list(map(float, row)) for row in rows("run", EXAMPLES / "k_means.c", path, device=device)
    ]
    assert len(found) > 1
    for row in found:
        own = [p for p in points if min(found, key=lambda centre: dist(p, centre[:2])) == row]
        assert row == pytest.approx([*map(fmean, zip(*own, strict=True)), len(own)])


def test_sums_of_weights_are_exact(device, file):
    source = """#include <graphmr/job.h>
GMR_MAP void send(const gmr_stateless *s, gmr_edge edge, gmr_sum_f64 *out) {
  gmr_emit(out, edge.target, edge.weight);
}
GMR_EDGE_MAP(send, gmr_stateless, gmr_sum_f64);
GMR_MAIN(job) {
  double *sums = GMR_NEW(job, double, gmr_vertex_count(job));
  gmr_set *changed = gmr_new_set(job);
  GMR_FILL(job, sums, 0);
  GMR_RUN(job, send, NULL, .into = sums, .changed = changed);
  gmr_output_array(job, "sum", GMR_TYPE_DOUBLE, sums);
  gmr_output_fact(job, "changed", GMR_FACT_COUNT, (double)gmr_set_size(job, changed));
}
"""
    edges = file("0 1 0.1\n" * 10 + "0 2 1e16\n0 2 1\n0 2 -1e16\n0 3 2.5\n0 3 -2.5\n", "graph.txt")
    command = ("run", file(source, "job.c"), edges)
    assert rows(*command, device=device) == [["0", "0"], ["1", "1"], ["2", "1"], ["3", "0"]]
    assert summary(*command, device=device)["changed"] == 2


def test_a_checkpoint_of_version_one_resumes(device, tmp_path):
    saved = ROOT / "tests/data/checkpoints"
    shutil.copy(saved / "lines-v1", tmp_path / "checkpoint")
    sales = ROOT / "tests/release/data/sales.csv"
    options = ("--checkpoint", tmp_path, "--json", "-o", "-")
    done = graphmr("run", saved / "lines.c", sales, *options, device=device)
    assert done.stdout == "key\tcount\napples\t9\npears\t6\nplums\t3\n"
    assert json.loads(done.stderr)["resumed_rounds"] == 3


NAMED = """#include <graphmr/job.h>
typedef struct {
  uint32_t field;
} state;
GMR_VALUES(words, uint32_t);
GMR_MAP void send(const state *s, gmr_line line, words *out) {
  gmr_emit_text(out, gmr_line_field(line, 0), gmr_line_word(line, s->field));
}
GMR_LINE_MAP(send, state, words);
GMR_MAP void mix(const state *s, uint64_t key, const uint32_t *all, uint64_t count, words *out) {
  gmr_emit(out, key, (uint32_t)key);
  gmr_emit(out, key, *all);
}
GMR_REDUCE(mix, state, words, words);
GMR_MAIN_ON_LINES(job, ',') {
  state s = {gmr_field_named(job, "y")};
  gmr_table *table = gmr_new_table(job);
  for (int round = 0; gmr_checkpoint(job, &round, sizeof round) && round < 2;) round++;
  GMR_RUN(job, send, &s, .table = table);
  GMR_RUN(job, mix, &s, .groups = table, .table = table);
  gmr_output_values(job, "word", GMR_TYPE_WORD, table, 0);
}
"""


def test_words_from_two_sources_sort_by_their_texts(file):
    found = rows("run", file(NAMED, "job.c"), file("x,y\na,d\nc,b\n"), "--sort", "word")
    assert found == [["d"], ["c"], ["b"], ["a"]]


def test_a_checkpoint_knows_which_columns_were_named(file, tmp_path):
    saving = ("run", file(NAMED, "job.c"), "--checkpoint", tmp_path, "--checkpoint-interval", 0)
    graphmr(*saving, file("x,y\na,d\n"))
    assert "other input" in failure(*saving, file("y,x\na,d\n"))
