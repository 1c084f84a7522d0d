"""Jobs on lines beside DuckDB, from a file to sorted rows in another. The rows must agree."""

import filecmp
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from .install import python_with
from .measure import ROOT, graphmr, run, seconds_text, table
from .text import digits, write_fields

# At a scale of 20.
LINES = 20_000_000
MANY_KEYS = 5_000_000
WORDS = 48_000_000
VOCABULARY = 1_000_000
LIMITS_MIB = 64, 16

FEW_KEYS = 1000
WORDS_IN_LINE = 12
BATCH = WORDS_IN_LINE << 14

# DuckDB is told the layout, so that it has nothing to detect and no quotes to look for.
PLAIN = "auto_detect = false, header = false, quote = '', escape = ''"
MEANS = """\
SELECT key, avg(value) AS mean
FROM read_csv('{path}', columns = {{'key': 'VARCHAR', 'value': 'DOUBLE'}}, delim = ',', {plain})
GROUP BY key ORDER BY key"""
COUNTS = """\
SELECT word, count(*) AS count
FROM (SELECT unnest(string_split(line, ' ')) AS word
      FROM read_csv('{path}', columns = {{'line': 'VARCHAR'}}, delim = '\t', {plain}))
GROUP BY word ORDER BY word"""
LEGEND = """\
Seconds from the file to sorted rows written; the lead is DuckDB's over ours. Ours are the whole
process, with the job compiled already. DuckDB's leave out Python's start, but its memory does not.

"""


@dataclass
class Case:
    example: str
    query: str
    what: str
    limits: Sequence[int] = ()  # in MiB, to run it under too


def batches(count: int) -> Iterator[int]:
    return (min(BATCH, count - first) for first in range(0, count, BATCH))


def write_records(path: Path, lines: int, keys: int) -> None:
    """Such as k123,456.78, with each key as likely as any other."""
    draw = np.random.default_rng(1)
    with path.open("wb") as file:
        for count in batches(lines):
            key, whole, cents = (draw.integers(end, size=count) for end in (keys, 1000, 100))
            write_fields(
                file, b"k", digits(key), b",", digits(whole), b".", digits(cents, 2), b"\n"
            )


def write_words(path: Path, lines: int, vocabulary: int) -> None:
    """By Zipf's law: the word of rank r comes about 1/r as often as the first, and is longer."""
    draw = np.random.default_rng(1)
    lengths = np.log10(1 + np.arange(vocabulary)).astype(int) + draw.integers(2, 8, vocabulary)
    words = draw.integers(ord("a"), ord("z") + 1, (vocabulary, lengths.max()), np.uint8)
    words[np.arange(lengths.max()) >= lengths[:, None]] = 0
    gaps = np.frombuffer(b" " * (WORDS_IN_LINE - 1) + b"\n", np.uint8)[:, None]
    with path.open("wb") as file:
        for count in batches(lines * WORDS_IN_LINE):
            ranks = (vocabulary ** draw.random(count)).astype(int) - 1
            write_fields(file, words[ranks], np.tile(gaps, (count // WORDS_IN_LINE, 1)))


def cases(scale: int, path: Path) -> Iterator[Case]:
    """Each finds its input at `path`."""
    lines, many_keys, words, vocabulary = (
        count << scale >> 20 for count in (LINES, MANY_KEYS, WORDS, VOCABULARY)
    )
    scaled = sorted({max(1, each << scale >> 20) for each in LIMITS_MIB}, reverse=True)
    for keys, limits in (FEW_KEYS, []), (many_keys, scaled):
        write_records(path, lines, keys)
        yield Case("mean_per_key.c", MEANS, f"{lines:,} lines, {keys:,} keys", limits)
    write_words(path, words // WORDS_IN_LINE, vocabulary)
    yield Case("word_count.c", COUNTS, f"{words // WORDS_IN_LINE * WORDS_IN_LINE:,} words")


def count_same_rows(ours: Path, theirs: Path) -> int:
    """DuckDB's sums of doubles are rounded as they go."""

    def agree(one: bytes, other: bytes) -> bool:
        (key, _, value), (other_key, _, other_value) = one.partition(b"\t"), other.partition(b"\t")
        return key == other_key and math.isclose(float(value), float(other_value), rel_tol=1e-9)

    count = 0
    with ours.open("rb") as one_file, theirs.open("rb") as other_file:
        for count, (one, other) in enumerate(zip_longest(one_file, other_file, fillvalue=b"")):
            if one != other and not agree(one, other):
                raise SystemExit(f"row {count} is {one!r} from graphmr, and {other!r} from DuckDB")
    return count


def under_limit(job: Sequence[object], limit: int, trials: int, expected: Path) -> dict[str, Any]:
    rows = expected.with_stem("limited")
    runs = []
    for _ in range(trials):
        rows.unlink(missing_ok=True)
        runs.append(graphmr(*job, "--memory-limit", f"{limit}M", "-o", rows))
    if not filecmp.cmp(rows, expected, shallow=False):
        raise SystemExit(f"the rows differ under a memory limit of {limit}M")
    return {
        "limit": f"{limit}M",
        "ours": [each.seconds for each in runs],
        "our_peak_bytes": max(each.peak_bytes for each in runs),
        "bytes_spilled": runs[-1].summary["bytes_spilled"],
    }


def measure(scale: int, threads: int, trials: int, folder: Path) -> tuple[list[Any], str]:
    path, our_rows, their_rows = (folder / name for name in ("lines.txt", "ours.tsv", "theirs.tsv"))
    duckdb = [python_with("DuckDB"), "-B", "-m", "bench.duckdb_query"]
    found: list[dict[str, Any]] = []
    for case in cases(scale, path):
        print(f"measuring {case.example} on {case.what}", flush=True)
        job = ["run", ROOT / "examples" / case.example, "--device", "cpu", "--threads", threads]
        query = case.query.format(path=path, plain=PLAIN)
        graphmr(*job, ROOT / "examples/data/sales.csv")  # compiles it
        ours, theirs = [], []
        for _ in range(trials):
            for rows in our_rows, their_rows:
                rows.unlink(missing_ok=True)
            ours.append(graphmr(*job, path, "-o", our_rows))
            theirs.append(run(*duckdb, query, their_rows, threads))
        found.append(
            {
                "job": case.example,
                "input": f"{case.what}, {path.stat().st_size / 1e6:.3g} MB",
                "rows": count_same_rows(our_rows, their_rows),
                "ours": [each.seconds for each in ours],
                "theirs": [each.summary for each in theirs],
                "our_peak_bytes": max(each.peak_bytes for each in ours),
                "their_peak_bytes": max(each.peak_bytes for each in theirs),
                "limited": [
                    under_limit([*job, path], each, trials, our_rows) for each in case.limits
                ],
            }
        )
    return found, f"{LEGEND}{leads(found)}\n{limits_table(found)}"


def leads(found: list[dict[str, Any]]) -> str:
    return table(
        ["Job", "Input", "Rows", "graphmr cpu", "DuckDB", "Lead", "Peak MiB", "DuckDB's"],
        [
            [
                f"`{each['job']}`",
                each["input"],
                f"{each['rows']:,}",
                seconds_text(each["ours"]),
                seconds_text(each["theirs"]),
                f"{median(each['theirs']) / median(each['ours']):.2f}×",
                f"{each['our_peak_bytes'] / 2**20:.0f}",
                f"{each['their_peak_bytes'] / 2**20:.0f}",
            ]
            for each in found
        ],
    )


def limits_table(found: list[dict[str, Any]]) -> str:
    return table(
        ["Input", "`--memory-limit`", "Seconds", "Over no limit", "Peak MiB", "MiB spilled"],
        [
            [
                whole["input"],
                each["limit"],
                seconds_text(each["ours"]),
                f"{median(each['ours']) / median(whole['ours']):.2f}×",
                f"{each['our_peak_bytes'] / 2**20:.0f}",
                f"{each['bytes_spilled'] / 2**20:.0f}",
            ]
            for whole in found
            for each in whole["limited"]
        ],
    )
