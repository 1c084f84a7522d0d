"""Ranks have one job between them and a launcher that MPI knows, or are told to run alone."""

import shutil

import pytest
from harness import (
    BUILD,
    COMMAND,
    EXAMPLES,
    SAMPLES,
    execute,
    failure,
    graphmr,
    mpirun,
    needs_mpi,
    rows,
    write_lines,
)

WEB = SAMPLES / "web.txt"
ADVICE = "give --alone or set GRAPHMR_ALONE=1"
# For MPI that finds no launcher of its own: no daemon, and no network.
SINGLETON = {
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self",
    "ASAN_OPTIONS": "detect_leaks=0",
}


@pytest.fixture
def on_two_ranks(tmp_path):
    """Runs a shell's command, in which $R is the rank. Folders 0 and 1 are two nodes' disks."""
    for rank in (0, 1):
        disk = tmp_path / str(rank)
        disk.mkdir()
        write_lines(disk / "in.txt", [(1, 2), (3, 4 + rank), (5, 6)])
        write_lines(disk / "seeds.txt", [(1 + rank,)])
        shutil.copy(WEB, disk)
        job = (EXAMPLES / "pagerank.c").read_text()
        (disk / "job.c").write_text(job.replace("0.85", f"0.8{rank}"))
        shutil.copy(EXAMPLES / ("max_value.c", "word_count.c")[rank], disk / "kind.c")
        (disk / "parts").mkdir()
        for part in range(1 + rank):
            write_lines(disk / f"parts/part-{part}", [(1, 2)])

    def run(command, status=0, **options):
        script = f'R=$OMPI_COMM_WORLD_RANK; graphmr() {{ exec "{COMMAND}" "$@"; }}; {command}'
        return execute(*mpirun(2), "sh", "-c", script, cwd=tmp_path, status=status, **options)

    return run


@needs_mpi
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("graphmr cc $R/in.txt -o out$R.tsv", "the bytes of 0/in.txt"),
        ("graphmr cc - -o out$R.tsv <$R/in.txt", "command, options or output"),
        ("[ $R = 0 ] && graphmr cc 0/in.txt; graphmr info 0/in.txt", "command"),
        ("graphmr pagerank 0/in.txt --damping 0.$R", "options"),
        ("graphmr cc $R/in.txt -o out.tsv", "the bytes of 0/in.txt"),
        ("cd $R; graphmr cc in.txt -o ../out.tsv", "the bytes of in.txt"),
        (f"cd $R; graphmr run {EXAMPLES}/word_count.c in.txt", "the bytes of in.txt"),
        ("graphmr cc $R/web.txt --vertices $R/seeds.txt", "seeds.txt"),
        ("graphmr pagerank gen:uniform,scale=4,seed=$R", "inputs"),
        ("cd $R; graphmr cc parts", "differ"),
        ("graphmr pagerank 0/in.txt --personalize @$R/seeds.txt", "options"),
        ("graphmr bfs 0/in.txt --sources @$R/seeds.txt", "algorithm, job or options"),
        ("graphmr pagerank 0/in.txt --start $R/seeds.txt", "options"),
        ("cd $R; graphmr run job.c web.txt", "job"),
        ("cd $R; graphmr run kind.c web.txt", "differ"),
    ],
)
def test_ranks_with_other_work_are_refused(command, cause, on_two_ranks, tmp_path):
    done = on_two_ranks(command, status=1)
    said = done.stderr.partition("the ranks share one job, but ")[2]
    assert done.stderr.count("graphmr: ") == 1 and cause in said.partition(";")[0]
    assert ADVICE in said and done.stdout == "" and not list(tmp_path.glob("out*"))


@needs_mpi
def test_the_library_refuses_calls_that_differ():
    done = execute(*mpirun(3), BUILD / "tests/different_calls", WEB, SAMPLES / "towns.csv")
    ends = dict(line.split(": ", 1) for line in done.stdout.splitlines())
    assert ends.pop("alike") == "done" and len(ends) == 8
    assert [call for call, message in ends.items() if ADVICE not in message] == []


@needs_mpi
def test_large_copies_are_compared_to_the_last_byte(on_two_ranks, tmp_path):
    comments = ("#" * 99 + "\n") * 200_000
    for rank in (0, 1):
        (tmp_path / f"{rank}/large.txt").write_text(f"1 2\n{comments}3 {4 + rank}\n")
    assert "the bytes of" in on_two_ranks("graphmr cc $R/large.txt", status=1).stderr
    shutil.copy(tmp_path / "0/large.txt", tmp_path / "1")
    for path in ("$R/large.txt", "0/large.txt"):
        assert on_two_ranks(f"graphmr cc {path} -o -").stdout.endswith("3\t3\n4\t3\n")


@needs_mpi
def test_ranks_may_differ_in_copies_and_in_how_they_run(on_two_ranks):
    done = on_two_ranks("graphmr cc $R/web.txt --threads 1$R --memory-limit 1${R}M -o -")
    assert done.stdout == graphmr("cc", WEB, "-o", "-").stdout and "2 ranks" in done.stderr


@needs_mpi
def test_ranks_may_name_their_own_files_and_rank_0_writes(on_two_ranks, tmp_path):
    done = on_two_ranks(
        "echo 3 >$R/same; graphmr pagerank 0/in.txt --personalize @$R/same --checkpoint $R/state"
        " --top $R -o out$R.tsv"
    )
    expected = graphmr("pagerank", tmp_path / "0/in.txt", "--personalize", 3, "-o", "-").stdout
    assert [path.read_text() for path in tmp_path.glob("out*")] == [expected]
    assert done.stderr.count("only rank 0's output was written") == 1 and ADVICE in done.stderr


@needs_mpi
def test_ranks_do_not_resume_from_checkpoints_that_differ(on_two_ranks, tmp_path):
    for rank in (0, 1):
        saving = "--checkpoint", tmp_path / f"{rank}/state", "--checkpoint-interval", 0
        graphmr("pagerank", WEB, "--max-iterations", 3 + rank, *saving, status=4)
    done = on_two_ranks("cd $R; graphmr pagerank web.txt --checkpoint state", status=1)
    assert "the bytes of state/checkpoint" in done.stderr


@needs_mpi
@pytest.mark.parametrize("start", ["graphmr cc --alone", "export GRAPHMR_ALONE=1; graphmr cc"])
def test_each_rank_can_run_alone(start, on_two_ranks, tmp_path):
    assert on_two_ranks(f"{start} $R/in.txt -o out$R.tsv").stdout.count("components") == 2
    for rank in (0, 1):
        expected = graphmr("cc", tmp_path / f"{rank}/in.txt", "-o", "-").stdout
        assert (tmp_path / f"out{rank}.tsv").read_text() == expected


@needs_mpi
@pytest.mark.parametrize(
    ("env", "cause"),
    [({"PMI_RANK": "0", "PMI_SIZE": "2"}, "PMI_SIZE=2"), ({"PMI_RANK": "1"}, "PMI_RANK=1")],
)
def test_a_launcher_that_mpi_does_not_know_is_refused(env, cause, tmp_path):
    env = {**env, **SINGLETON, "TMPDIR": str(tmp_path)}
    message = failure("cc", WEB, "-o", tmp_path / "rows.tsv", env=env)
    assert cause in message and ADVICE in message and not (tmp_path / "rows.tsv").exists()
    assert rows("cc", WEB, "--alone", env=env) == rows("cc", WEB)
    assert "--verfy" in failure("cc", WEB, "--verfy", env=env, status=2)


def as_slurm_task(ending, folder, **options):
    """The first of four that srun started without MPI."""
    script = f'export SLURM_TASK_PID=$$; "$@" {ending}'
    env = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4"}
    return execute("sh", "-c", script, "-", COMMAND, "cc", WEB, env=env, cwd=folder, **options)


@pytest.mark.parametrize("ending", ["-o rows", "-o - >rows", "-o - | cat >rows", "--alone -o rows"])
def test_a_slurm_task_without_mpi_does_a_whole_job(ending, tmp_path):
    warned = "warning: Slurm started 4 tasks" in as_slurm_task(ending, tmp_path).stderr
    assert warned != ("--alone" in ending)
    assert (tmp_path / "rows").read_text() == graphmr("cc", WEB, "-o", "-").stdout


@pytest.mark.parametrize("output", ["-", "/dev/fd/1"])
def test_slurm_tasks_without_mpi_do_not_each_print_every_row(output, tmp_path):
    done = as_slurm_task(f"-o {output}", tmp_path, status=1)
    assert "4 tasks without MPI" in done.stderr and ADVICE in done.stderr and done.stdout == ""
    alone = as_slurm_task(f"--alone -o {output}", tmp_path)
    assert alone.stdout == graphmr("cc", WEB, "-o", "-").stdout


@pytest.mark.parametrize(
    "env",
    [
        {"PMI_RANK": "1", "PMI_SIZE": "1"},
        {"PMI_RANK": "1", "GRAPHMR_ALONE": "1"},
        {"SLURM_PROCID": "0", "SLURM_NTASKS": "4"},  # a batch script
        {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"},
    ],
)
def test_a_lone_process_speaks_and_guards_its_job_whatever_its_variables(env, tmp_path):
    job = shutil.copy(EXAMPLES / "max_value.c", tmp_path)
    assert "check the path" in failure("cc", "missing.txt", env=env)
    assert "is an input" in failure("run", job, WEB, "-o", job, env=env)


@needs_mpi
@pytest.mark.skipif(not shutil.which("mpiexec.mpich"), reason="MPICH is not installed")
def test_the_launcher_of_mpich_is_refused():
    launcher = ["mpiexec.mpich", "-launcher", "fork", "-localhost", "127.0.0.1", "-n", 2]
    private = ["sh", "-c", 'export TMPDIR=$(mktemp -d); "$@"; s=$?; rm -r "$TMPDIR"; exit $s', "-"]
    done = execute(*launcher, *private, COMMAND, "cc", WEB, "-o", "-", env=SINGLETON, status=1)
    assert "PMI_SIZE=2, but MPI has 1 rank" in done.stderr and done.stdout == ""
