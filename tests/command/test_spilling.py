"""Jobs whose lines, tables and texts outgrow their memory."""

import gzip
import json
import os
import random
import resource
import signal
import subprocess
import tarfile
from collections import defaultdict
from math import fsum

import pytest
from harness import (
    COMMAND,
    EXAMPLES,
    JOBS,
    failure,
    graphmr,
    needs_mpi,
    needs_simulator,
    peak_bytes,
    rows,
    unsanitized,
    write_lines,
)

LIMIT = 160 << 10
PLACES = [
    pytest.param({"device": "cpu"}, id="cpu"),
    pytest.param({"device": "simulator"}, id="simulator", marks=needs_simulator),
    pytest.param({"device": "cpu", "ranks": 2}, id="2-ranks", marks=needs_mpi),
]


def draw_records():
    """Keys of every length round a word's and a name's, which share long prefixes."""
    draw = random.Random(1)
    keys = ["", *("kéy-" * draw.randrange(9) + str(draw.randrange(10**5)) for _ in range(20000))]
    keys.append("x" * 3000)
    hot = keys[:30]
    return [
        (draw.choice(hot if i % 9 == 0 else keys), draw.randrange(999), f"{draw.random():.45f}")
        for i in range(45000)
    ]


RECORDS = draw_records()


def digest(values):
    total = 0
    for value, _ in values:
        total = ((total * 31 + value + 1) * 31) % 1000003
    return [str(total)]


ANSWERS = {
    "texts": digest,
    "words": digest,
    "tags": lambda values: [tag for _, tag in values],
    "sums": lambda values: [str(int(fsum(value for value, _ in values)))],
}


def expected(mode):
    groups = defaultdict(list)
    for key, *value in RECORDS:
        groups[key].append(value)
    return [
        [key, cell] for key in sorted(groups, key=str.encode) for cell in ANSWERS[mode](groups[key])
    ]


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return write_lines(tmp_path_factory.mktemp("spilling") / "records.csv", RECORDS, ",")


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert [path for path in folder.iterdir() if "ompi" not in path.name] == []


def job(mode, *arguments):
    return ("run", JOBS / "records.c", "--param", f"mode={mode}", *arguments)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("mode", ANSWERS)
def test_twenty_times_the_limit(mode, place, records, temporary, tmp_path):
    assert records.stat().st_size > 20 * LIMIT
    output = tmp_path / "rows.tsv"
    done = graphmr(*job(mode, records, "--memory-limit", LIMIT, "-o", output, "--json"), **place)
    assert [line.split("\t") for line in output.read_text().splitlines()[1:]] == expected(mode)
    assert json.loads(done.stdout)["bytes_spilled"] > LIMIT


@pytest.mark.parametrize("mode", ANSWERS)
@pytest.mark.parametrize("options", [(), ("--shuffle", "sort"), ("--memory-limit", "3M")], ids=str)
def test_with_more_memory(mode, options, records):
    assert rows(*job(mode, records, "--threads", 3, *options)) == expected(mode)


@pytest.mark.parametrize("mode", ["words", "tags", "sums"])
@unsanitized
def test_the_whole_process_keeps_to_the_limit(mode, tmp_path):
    count = 1_200_000
    text = "".join(f"key-number-{i * 7919 % count},1,{i:020}\n" for i in range(count)).encode()
    path = tmp_path / ("records.csv.gz" if mode == "sums" else "records.csv")
    path.write_bytes(gzip.compress(text, 1) if mode == "sums" else text)
    rows(*job(mode, "/dev/null"))  # so that the compiler is not measured
    command = job(mode, path, "--device", "cpu", "--threads", 2, "--sort", "value", "-o")
    bound = (2 * 4 + 32) << 20
    assert peak_bytes(*command, tmp_path / "small.tsv", "--memory-limit", "4M") < bound
    assert peak_bytes(*command, tmp_path / "large.tsv") > bound
    assert (tmp_path / "small.tsv").read_bytes() == (tmp_path / "large.tsv").read_bytes()


@pytest.mark.parametrize("mode", ["texts", "words"])
@unsanitized
def test_long_keys_in_an_archive_keep_to_the_limit(mode, tmp_path):
    keys = [f"{'k' * 700_000}{i * 7 % 60:02}" for i in range(70)]
    with tarfile.open(tmp_path / "keys.tar", "w") as archive:
        archive.add(write_lines(tmp_path / "keys.csv", zip(keys, range(70), strict=True), ","))
    rows(*job(mode, "/dev/null"))
    command = job(mode, tmp_path / "keys.tar", "--device", "cpu", "--threads", 2, "-o")
    assert peak_bytes(*command, tmp_path / "small.tsv", "--memory-limit", "1M") < 34 << 20
    graphmr(*command, tmp_path / "large.tsv")
    assert (tmp_path / "small.tsv").read_bytes() == (tmp_path / "large.tsv").read_bytes()


@pytest.mark.parametrize("mode", ["texts", "words"])
def test_a_full_disk(mode, records, temporary):
    rows(*job(mode, "/dev/null"))

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    message = failure(*job(mode, records, "--memory-limit", LIMIT), preexec_fn=limit_files)
    assert f"cannot write {temporary}" in message
    assert "set TMPDIR" in message


def test_a_missing_folder(records, tmp_path):
    rows(*job("texts", "/dev/null"))
    message = failure(
        *job("texts", records, "--memory-limit", LIMIT), env={"TMPDIR": str(tmp_path / "none")}
    )
    assert f"cannot make a file in {tmp_path}/none" in message


def test_a_killed_job_leaves_nothing(records, temporary):
    """It is killed while it waits to write rows that lie in temporary files."""
    command = [COMMAND, *job("tags", records, "--memory-limit", str(LIMIT), "-o", "-")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"key\tvalue\n"
        with open(f"/proc/{process.pid}/maps") as maps:
            assert str(temporary) in maps.read()
        os.kill(process.pid, signal.SIGKILL)


def test_one_key_that_a_reduce_cannot_hold(tmp_path):
    path = write_lines(tmp_path / "one.csv", [("a", 1)] * 50000, ",")
    assert "raise --memory-limit" in failure(*job("texts", path, "--memory-limit", LIMIT))
    assert rows(*job("sums", path, "--memory-limit", LIMIT)) == [["a", "50000"]]


@pytest.mark.parametrize("place", PLACES)
def test_a_graph_job_spills_its_table(place, tmp_path):
    edges = [(i * 7 % 500, i * 13 % 499) for i in range(20000)]
    command = ("run", EXAMPLES / "reverse_links.c", write_lines(tmp_path / "graph.txt", edges))
    assert rows(*command, "--memory-limit", LIMIT, **place) == rows(*command)
