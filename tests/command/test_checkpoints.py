"""Killed runs resume to the same rows, and a checkpoint that is not theirs is refused."""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import (
    COMMAND,
    EXAMPLES,
    ROOT,
    SAMPLES,
    failure,
    graphmr,
    mpirun,
    needs_mpi,
    rows,
    summary,
    wait_for,
)

# Each saves often enough to be killed among its rounds.
JOBS = [
    ["pagerank", "gen:kron,scale=12", "--iterations", "150"],
    ["mst", "gen:uniform,scale=16,degree=4"],
    ["mst", "gen:grid,scale=16", "--algorithm", "random-mate"],
    ["cc", "gen:grid,scale=12", "--algorithm", "propagate"],
    ["cc", "gen:grid,scale=14", "--algorithm", "random-mate"],
    ["cc", "gen:uniform,scale=14,degree=2", "--strong"],
    ["communities", "gen:grid,scale=13", "--iterations", "150"],
    ["bfs", "gen:grid,scale=12", "--source", "0"],
    ["sssp", "gen:grid,scale=12", "--source", "0"],
    ["run", EXAMPLES / "max_value.c", "gen:grid,scale=12"],
]
KILLS = int(os.environ.get("GRAPHMR_KILLS", 20))


def kill_after_a_save(command, folder, ranks, draw):
    """Kills the process, or one of its ranks. False if it ended first."""
    arguments = list(map(str, [*mpirun(ranks), COMMAND, *command]))
    with subprocess.Popen(arguments, stdin=subprocess.DEVNULL) as process:
        wait_for(folder / "checkpoint", process)
        time.sleep(draw.uniform(0, 0.03))
        with contextlib.suppress(OSError, IndexError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            os.kill(int(draw.choice(children)) if ranks else process.pid, signal.SIGKILL)
    assert process.returncode in (0, -signal.SIGKILL, 128 + signal.SIGKILL)
    return process.returncode != 0


@pytest.mark.parametrize("ranks", [0, pytest.param(3, marks=needs_mpi)])
def test_killed_runs_resume(ranks, tmp_path):
    draw = random.Random(ranks)
    killed = 0
    for attempt in range(5 * KILLS):
        job = JOBS[attempt % len(JOBS)]
        folder = tmp_path / str(attempt)
        command = [
            *job,
            "--checkpoint",
            folder,
            "--checkpoint-interval",
            "0",
            "-o",
            tmp_path / "unwanted.tsv",
        ]
        if not kill_after_a_save(command, folder, ranks, draw):
            continue
        resumed = summary(
            *job,
            "--checkpoint",
            folder,
            "-o",
            folder / "rows.tsv",
            ranks=draw.choice([0, 2]) if ranks else 0,
        )
        assert resumed["resumed_rounds"] > 0
        assert [
            line.split("\t") for line in (folder / "rows.tsv").read_text().splitlines()[1:]
        ] == rows(*job)
        if (killed := killed + 1) == KILLS:
            return
    pytest.fail(f"only {killed} runs were still going when they were killed")


@pytest.mark.parametrize(
    "job",
    [
        ["pagerank", "--iterations", "5"],
        ["mst"],
        ["cc"],
        ["cc", "--strong"],
        ["communities"],
        ["sssp", "--source", "1"],
    ],
)
def test_another_device_resumes(device, job, tmp_path):
    command = [*job, "gen:uniform,scale=7", "--checkpoint", tmp_path, "--checkpoint-interval", "0"]
    expected = rows(*command, "--shuffle", "sort", device=device)
    assert summary(*command, device="cpu")["resumed_rounds"] > 0
    assert rows(*command, device="cpu") == rows(*command, device=device) == expected


def test_ranks_that_did_not_converge_resume_with_more_iterations(tmp_path):
    command = ["pagerank", SAMPLES / "web.txt", "--checkpoint-interval", "0"]
    saving = [*command, "--checkpoint", tmp_path]
    assert "raise --max-iterations" in failure(*saving, "--max-iterations", "5", status=4)
    resumed = summary(*saving, "--max-iterations", "500", "-o", tmp_path / "ranks.tsv")
    assert resumed["resumed_rounds"] >= 5 and resumed["converged"]
    assert resumed["iterations"] == summary(*command)["iterations"]
    assert (tmp_path / "ranks.tsv").read_text() == graphmr(*command, "-o", "-").stdout


def test_ranks_that_went_too_far_start_again(tmp_path):
    command = ["pagerank", SAMPLES / "web.txt", "--checkpoint-interval", "0", "-o", "-"]
    graphmr(*command, "--checkpoint", tmp_path)
    again = graphmr(*command, "--checkpoint", tmp_path, "--tolerance", "0.1")
    assert "so the job starts again" in again.stderr
    assert again.stdout == graphmr(*command, "--tolerance", "0.1").stdout


LOOP_ON_LINES = """
#include <graphmr/job.h>
GMR_MAP void measure(const gmr_stateless *s, gmr_line line, gmr_sum_u64 *out) {
  gmr_emit(out, 0, line.count);
}
GMR_LINE_MAP(measure, gmr_stateless, gmr_sum_u64);
GMR_MAP void name(const gmr_stateless *s, gmr_line line, gmr_sum_u64 *out) {
  gmr_emit_text(out, gmr_line_field(line, 0), 1);
}
GMR_LINE_MAP(name, gmr_stateless, gmr_sum_u64);
GMR_MAIN_ON_LINES(job, ' ') {
  bool names_in_loop = gmr_param_number(job, "names_in_loop", 0);
  gmr_table *names = gmr_new_table(job);
  uint64_t *fields = GMR_NEW(job, uint64_t, 1);
  GMR_FILL(job, fields, 0);
  GMR_RUN(job, name, NULL, .table = names);
  gmr_table_clear(job, names);
  for (uint32_t pass = 0; pass < 3 && gmr_checkpoint(job, &pass, sizeof pass); pass++) {
    GMR_RUN(job, measure, NULL, .into = fields);
    if (names_in_loop) GMR_RUN(job, name, NULL, .table = names);
    gmr_table_clear(job, names);
  }
  uint64_t total = 0;
  gmr_download(job, fields, 0, 1, &total);
  gmr_output_fact(job, "fields", GMR_FACT_COUNT, (double)total);
}
"""


def test_only_words_that_the_loop_makes_stop_a_checkpoint(tmp_path):
    (tmp_path / "job.c").write_text(LOOP_ON_LINES)
    (tmp_path / "lines.txt").write_text("a b\nc d e\n")
    command = ["run", "job.c", "lines.txt", "--checkpoint-interval", "0", "--checkpoint"]
    for resumed_rounds in None, 3:
        found = summary(*command, "state", device="cpu", cwd=tmp_path)
        assert (found["fields"], found.get("resumed_rounds") or None) == (15, resumed_rounds)
    asked = [*command, "other", "--param", "names_in_loop=1"]
    assert "cannot hold the words" in failure(*asked, device="cpu", cwd=tmp_path)


# Version 1 wrote these part-way through each job. Never write them again.
@pytest.mark.parametrize(
    "job",
    [
        ["pagerank", "--iterations", "9"],
        ["mst"],
        ["cc", "--algorithm", "propagate"],
        ["bfs", "--source", "Alderwick"],
        ["sssp", "--source", "Alderwick"],
    ],
)
def test_version_one_resumes(job, tmp_path):
    shutil.copy(ROOT / f"tests/data/checkpoints/{job[0]}-v1", tmp_path / "checkpoint")
    command = [*job, SAMPLES / "towns.csv"]
    assert summary(*command, "--checkpoint", tmp_path)["resumed_rounds"] > 0
    assert rows(*command, "--checkpoint", tmp_path) == rows(*command)


def test_a_checkpoint_that_does_not_fit_is_refused(tmp_path):
    saved = (ROOT / "tests/data/checkpoints/pagerank-v1").read_bytes()
    path = tmp_path / "checkpoint"

    def refusal(contents, graph="towns.csv", iterations="9"):
        path.write_bytes(contents)
        message = failure(
            "pagerank", SAMPLES / graph, "--iterations", iterations, "--checkpoint", tmp_path
        )
        assert str(path) in message and path.read_bytes() == contents
        return message

    assert "other options" in refusal(saved, iterations="8")
    assert "another input" in refusal(saved, graph="web.txt")
    for at in range(0, len(saved), 7):
        assert "damaged" in refusal(saved[:at])
        assert "damaged" in refusal(saved[:at] + bytes([saved[at] ^ 4]) + saved[at + 1 :])
