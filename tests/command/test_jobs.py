"""Compiling and caching users' jobs, and what the engine promises them."""

import shutil
from collections import Counter

import pytest
from harness import (
    EXAMPLES,
    JOBS,
    SAMPLES,
    failure,
    needs_mpi,
    needs_simulator,
    random_edges,
    rows,
    summary,
    write_lines,
)

WEB = SAMPLES / "web.txt"
CHANNELS = JOBS / "channels.c"


def expected_channels(edges):
    for vertex in sorted({end for edge in edges for end in edge[:2]}):
        arriving = sorted((source, weight) for source, target, weight in edges if target == vertex)
        weights = [weight for _, weight in arriving]
        digest = 0
        for (_, weight), copies in sorted(Counter(arriving).items()):
            for value in [weight] * copies + [0] * copies:
                digest = (digest * 31 + value + 100) % 2**64
        nearest = min(((weight, source) for source, weight in arriving), default=(0, ""))[1]
        cells = (
            vertex,
            min(weights, default=100),
            max(weights, default="-inf"),
            1000 + sum(weights),
            nearest,
            digest,
        )
        yield list(map(str, cells))


@pytest.mark.parametrize("shuffle", ["auto", "sort"])
def test_channels_combine_and_order_values(device, shuffle, tmp_path):
    edges = [(source, target, weight - 6) for source, target, weight in random_edges(1, 200, 500)]
    arguments = "run", CHANNELS, write_lines(tmp_path / "graph.txt", edges), "--shuffle", shuffle
    assert rows(*arguments, device=device) == list(expected_channels(edges))
    assert summary(*arguments, device=device)["reached"] == len({edge[1] for edge in edges})
    assert "total emitted a key past the end" in failure(
        *arguments, "--param", "shift=9", device=device
    )


@pytest.mark.parametrize(
    ("parameter", "status", "message"),
    [
        ("mistake=nowhere", 1, "need one of .into, .table and .collect"),
        ("mistake=size", 1, "not the size of its channel's values"),
        ("mistake=host", 1, "an array as GMR_NEW returned it"),
        ("mistake=groups", 1, "takes .groups"),
        ("shift=far", 2, "takes a number"),
        ("shfit=1", 2, "does not use the parameter"),
    ],
)
def test_a_misuse_is_a_message(parameter, status, message):
    assert message in failure("run", CHANNELS, WEB, "--param", parameter, status=status)


def test_a_job_runs_anywhere_and_is_compiled_once(device, tmp_path):
    job = tmp_path / "a $(folder); with 'marks'" / "job.c"
    job.parent.mkdir()
    (job.parent / "own.h").write_text("#define STEP 1\n")
    job.write_text(
        '#include "own.h"\n' + (EXAMPLES / "word_count.c").read_text().replace("), 1)", "), STEP)")
    )
    cache = tmp_path / "cache"

    def count():
        return rows(
            "run",
            job,
            "-",
            input="a a\n",
            device=device,
            env={"XDG_CACHE_HOME": str(cache)},
            cwd=tmp_path,
        )

    assert count() == [["a", "2"]]
    compiled = {path: path.stat().st_mtime_ns for path in cache.glob("graphmr/*")}
    assert count() == [["a", "2"]]
    assert compiled == {path: path.stat().st_mtime_ns for path in cache.glob("graphmr/*")} != {}
    (job.parent / "own.h").write_text("#define STEP 5\n")
    assert count() == [["a", "10"]]


def write_job(folder, head):
    """It counts each word STEP times."""
    text = (EXAMPLES / "word_count.c").read_text().replace("), 1)", "), STEP)")
    (folder / "job.c").write_text(head + text)


def step(folder, device="cpu", **env):
    env["XDG_CACHE_HOME"] = str(folder / "cache")
    [[_, count]] = rows("run", "job.c", "-", input="a\n", device=device, env=env, cwd=folder)
    return int(count)


def cached(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("cache/graphmr/*")}


@pytest.mark.parametrize(
    ("head", "header", "env"),
    [
        ('\ufeff#include "own.h"\n', "own.h", {}),
        ('#define OWN "a b#$c.h"\n#include OWN\n', "a b#$c.h", {}),
        ("#include <own.h>\n", "far/own.h", {"CPATH": "far"}),
        ("#include <own.h>\n", "far/own.h", {"C_INCLUDE_PATH": "far"}),
        ("", "far/own.h", {"CC": "cc -include 'far/own.h'"}),
    ],
)
def test_a_header_is_followed_however_it_is_reached(head, header, env, tmp_path):
    (tmp_path / "far").mkdir()
    write_job(tmp_path, head)
    for value in (2, 3):
        (tmp_path / header).write_text(f"#define STEP {value}\n")
        assert step(tmp_path, **env) == value
    before = cached(tmp_path)
    assert step(tmp_path, **env) == 3 and cached(tmp_path) == before


@pytest.mark.parametrize("device", ["cuda"], indirect=True)
def test_a_header_that_only_the_gpu_reads_is_followed(device, tmp_path):
    write_job(tmp_path, '#ifdef __CUDACC__\n#include "own.h"\n#else\n#define STEP 1\n#endif\n')
    for value in (2, 3):
        (tmp_path / "own.h").write_text(f"#define STEP {value}\n")
        assert step(tmp_path, device) == value


@needs_simulator
def test_a_gpu_newer_than_nvcc_gets_ptx(tmp_path):
    write_job(tmp_path, "#define STEP 2\n")
    assert step(tmp_path, "simulator", GPUSIM_ARCHITECTURE="990") == 2


def test_another_header_of_that_name_is_noticed(tmp_path):
    write_job(tmp_path, '#include "own.h"\n')
    for folder, value in ("one", 1), ("two", 2):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "own.h").write_text(f"#define STEP {value}\n")
        assert step(tmp_path, CPATH=folder) == value
    (tmp_path / "own.h").write_text("#define STEP 3\n")
    assert step(tmp_path, CPATH="two") == 3


@pytest.mark.parametrize(
    ("name", "nearer", "env"),
    [
        ("sub/own.h", ".", {"CPATH": "./far/"}),
        ("own.tpp", "near", {"C_INCLUDE_PATH": "near:far"}),
        ("own.h", "near", {"CC": "cc -I near -Ifar"}),
    ],
)
def test_a_header_that_comes_to_hide_another_is_noticed(name, nearer, env, tmp_path):
    write_job(tmp_path, f'#include "{name}"\n')
    for folder, value in ("far", 1), (nearer, 2):
        header = tmp_path / folder / name
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text(f"#define STEP {value}\n")
        assert step(tmp_path, **env) == value


def test_the_compilers_arguments_are_followed(tmp_path):
    write_job(tmp_path, "")
    for value in (2, 3):
        (tmp_path / "flags").write_text(f"-DSTEP={value}\n")
        assert step(tmp_path, CC="cc @flags") == value
        assert step(tmp_path, CC="cc -DSTEP=$CHOSEN", CHOSEN=str(value)) == value


def test_a_header_edited_while_it_is_compiled_is_compiled_again(tmp_path):
    write_job(tmp_path, '#include "own.h"\n')
    (tmp_path / "own.h").write_text("#define STEP 1\n")
    compiler = tmp_path / "my cc"
    compiler.write_text('#!/bin/sh\ncc "$@" && echo "#define STEP 2" >own.h\n')
    compiler.chmod(0o755)
    assert [step(tmp_path, CC=str(compiler)) for _ in range(2)] == [1, 2]


@pytest.mark.parametrize("suffix", ["", ".so"])
def test_a_damaged_entry_is_rebuilt(suffix, tmp_path):
    write_job(tmp_path, "#define STEP 4\n")
    assert step(tmp_path) == 4
    for damage in (lambda old: old[: len(old) // 2], lambda old: old[:8] + bytes(len(old) - 8)):
        for path in cached(tmp_path):
            if path.suffix == suffix:
                path.write_bytes(damage(path.read_bytes()))
        before = cached(tmp_path)
        assert step(tmp_path) == 4 and cached(tmp_path) != before


def test_a_checkpoint_knows_a_job_by_its_text_and_own_headers(tmp_path):
    def arguments(folder, header):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "own.h").write_text(header)
        job = tmp_path / folder / "job.c"
        job.write_text('#include "own.h"\n' + (EXAMPLES / "max_value.c").read_text())
        return "run", job, WEB, "--checkpoint", tmp_path / "saved", "--checkpoint-interval", 0

    assert summary(*arguments("first", "// one\n"))["resumed_rounds"] == 0
    assert summary(*arguments("moved", "// one\n"))["resumed_rounds"] > 0
    assert "another job" in failure(*arguments("edited", "// two\n"))


def test_a_compile_error_names_the_line(tmp_path):
    (tmp_path / "job.c").write_text("#include <graphmr/job.h>\n\nGMR_MAIN(job) {\n  nonsense;\n}\n")
    assert "job.c:4:" in failure("run", tmp_path / "job.c", WEB)


def test_a_missing_compiler_is_named(device):
    variable = "CC" if device == "cpu" else "CUDACXX"
    message = failure(
        "run", EXAMPLES / "max_value.c", WEB, device=device, env={variable: "no-such-compiler"}
    )
    assert "no-such-compiler" in message and variable in message


@pytest.mark.skipif(not shutil.which("clang"), reason="there is no Clang")
def test_clang_compiles_a_job_to_the_same_rows():
    arguments = "run", EXAMPLES / "pagerank.c", WEB
    assert rows(*arguments, env={"CC": "clang"}) == rows(*arguments)


def test_a_cache_that_others_can_write_is_refused(tmp_path):
    (tmp_path / "graphmr").mkdir()
    (tmp_path / "graphmr").chmod(0o777)
    assert "others can write" in failure(
        "run", CHANNELS, WEB, env={"XDG_CACHE_HOME": str(tmp_path)}
    )


@pytest.mark.parametrize("options", [(), ("--threads", 3, "--memory-limit", "700K")])
def test_what_back_ends_might_do_differently(options, device, tmp_path):
    edges = random_edges(5, 300, 9000)
    graph = write_lines(tmp_path / "graph.txt", edges)
    found = rows("run", JOBS / "alike.c", graph, "--directed", *options, device=device)
    assert {int(v): int(count) for v, count in found} == Counter(edge[1] for edge in edges)


def test_a_crossing_map_takes_no_set_on_a_work_list(tmp_path):
    job = tmp_path / "job.c"
    job.write_text("""#include <graphmr/job.h>
typedef struct { uint32_t *trees; } state;
GMR_MAP void cross(const state *s, gmr_edge edge, gmr_plain *out) {}
GMR_CROSSING_MAP(cross, state, gmr_plain, trees);
GMR_MAIN(job) {
  GMR_RUN(job, cross, &(state){0}, .edges = gmr_new_edges(job), .from = gmr_new_set(job));
}""")
    assert "takes no .from or .except" in failure("run", job, WEB)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("tgmath graphmr/job", "1.4142135381698608"),
        ("graphmr/job tgmath", "1.4142135381698608"),
        ("graphmr/job complex", "1.4142135623730951"),
    ],
)
def test_a_root_is_what_c_makes_of_the_headers(names, expected, device, tmp_path):
    headers = [f"#include <{name}.h>" for name in names.split()]
    job = tmp_path / "job.c"
    job.write_text(
        "\n".join(headers)
        + """
GMR_MAP void root(const gmr_stateless *s, uint32_t v, gmr_max_f64 *out) {
  gmr_emit(out, 0, sqrt(v + 2.0F));
}
GMR_VERTEX_MAP(root, gmr_stateless, gmr_max_f64);
GMR_MAIN(job) {
  gmr_table *roots = gmr_new_table(job);
  GMR_RUN(job, root, NULL, .items = 1, .table = roots);
  gmr_output_values(job, "root", GMR_TYPE_DOUBLE, roots, 0);
}"""
    )
    assert rows("run", job, WEB, device=device) == [[expected]]


@needs_mpi
def test_ranks_agree_on_trees_that_a_map_shortens_as_it_hooks(tmp_path):
    graph = write_lines(tmp_path / "graph.txt", random_edges(1, 24000, 30000))
    labels = rows("cc", graph)
    places = {vertex: place for place, (vertex, _) in enumerate(labels)}
    found = summary("run", JOBS / "alike.c", graph, "--threads", 1, ranks=2, device="cpu")
    assert found["roots"] == sum(places[label] for _, label in labels)
