"""The docs' examples run, and print what the docs show.

In a `console` block, each line that starts with "$ " is run, and the lines under it must be in its
output, in order. A `c` block that starts with a file's name is saved. `pycon` blocks are doctests.
"""

import doctest
import os
import re
import sys
from importlib.util import find_spec

import pytest
from harness import BUILD, ROOT, execute, graphmr, has_networkx_backend

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
os.environ["GRAPHMR_LIBRARY"] = str(BUILD / "lib/libgraphmr.so")
sys.path.insert(0, str(ROOT / "python"))


def blocks(page):
    return re.findall(r"^```(c|console|pycon)\n(.*?)^```", page.read_text(), re.M | re.S)


def without_reason(text):
    """Why it took no GPU depends on the machine."""
    return re.sub(r"^(ran .* on cpu.*?) \(.*\)$", r"\1", text, flags=re.M)


def run_commands(text):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.M):
        if "gpusim" in command and not (BUILD / "gpusim").exists():
            pytest.skip("built without CUDA")
        if command.startswith("mpirun") and not (BUILD / "lib/graphmr").exists():
            pytest.skip("built without MPI")
        command = re.sub("^mpirun", "scripts/mpirun-here", command)
        path = {"PATH": f"{BUILD}:{os.environ['PATH']}"}
        done = execute("bash", "-o", "pipefail", "-c", f"{{ {command}; }} 2>&1", env=path)
        printed = iter(without_reason(done.stdout).splitlines())
        for line in without_reason(shown).splitlines():
            assert line.startswith("seconds") or line in printed, command


def run_python(text, name):
    """scripts/check-python has the packages that Debian lacks."""
    for line in re.findall(r"^>>> import (.*)", text, re.M):
        for module in re.findall(r"(?:^|, )(\w+)", line):
            if not find_spec(module):
                pytest.skip(f"an example needs {module}")
    if 'backend="graphmr"' in text and not has_networkx_backend():
        pytest.skip("the NetworkX back end is not installed")
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("graphs", "examples", "scripts"):
        (tmp_path / folder).mkdir()
        for each in (ROOT / folder).iterdir():
            if folder == "scripts":  # a script finds the checkout from its own place
                (tmp_path / folder / each.name).write_text(f'#!/bin/sh\nexec "{each}" "$@"\n')
                (tmp_path / folder / each.name).chmod(0o755)
            else:
                (tmp_path / folder / each.name).symlink_to(each)
    monkeypatch.chdir(tmp_path)
    for kind, text in blocks(page):
        if kind == "console":
            run_commands(text)
        elif kind == "pycon":
            run_python(text, page.name)
        elif name := re.match(r"// (\w+\.c)", text):
            (tmp_path / name[1]).write_text(text)


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert len(links) > 20
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_option_is_documented():
    commands = re.findall(r"^  ([a-z]+)  ", graphmr("--help").stdout, re.M)
    options = {
        option
        for command in commands
        for option in re.findall(r"^  (--[a-z-]+)", graphmr(command, "--help").stdout, re.M)
    }
    documented = set(re.findall(r"--[a-z-]+", "".join(page.read_text() for page in PAGES)))
    assert len(options) > 30 and options - documented == set()
