"""What was written against version 0.1.0 prints what it printed then.

tests/release holds that version's header and example jobs, and in expected/ its own output. Never
write those again.
"""

import re

import pytest
from harness import BUILD, ROOT, execute, graphmr

RELEASE = ROOT / "tests/release"


def test_a_program_that_was_built_with_the_released_header():
    printed = execute(BUILD / "tests/released_caller", cwd=RELEASE).stdout
    assert printed == (RELEASE / "expected/caller.txt").read_text()


def test_that_program_calls_every_released_function():
    header = (RELEASE / "include/graphmr/graphmr.h").read_text()
    functions = set(re.findall(r"^GMR_API .*?(gmr_\w+)\(", header, re.M))
    called = execute("nm", "-D", "-u", "-j", BUILD / "tests/released_caller").stdout.split()
    assert len(functions) > 40 and functions - set(called) == set()


def check_job(job, *arguments, device):
    done = graphmr("run", job, *arguments, "--json", "-o", "-", device=device, cwd=RELEASE / "data")
    facts = re.search(r'^{.*?(?=, "algorithm")', done.stderr, re.M)[0]
    assert f"{done.stdout}{facts}\n" == (RELEASE / f"expected/{job.stem}.txt").read_text()
    return done.stderr


@pytest.mark.parametrize("job", sorted(RELEASE.glob("examples/*.c")), ids=lambda job: job.stem)
def test_a_released_job(job, device):
    arguments = re.search(r"graphmr run \S+ \S+/(.*)", job.read_text())[1].split()
    assert "warning" not in check_job(job, *arguments, device=device)


@pytest.mark.parametrize("options", [[], ["--verify"]], ids=str)
def test_a_job_that_takes_the_liberties_that_were_allowed(options):
    printed = check_job(RELEASE / "liberties.c", "towns.csv", *options, device="cpu")
    assert f'"verified": {str(bool(options)).lower()}' in printed
