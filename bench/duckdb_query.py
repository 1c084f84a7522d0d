"""Runs one query in DuckDB, writes its rows as graphmr would, and prints the seconds that took.

python -m bench.duckdb_query QUERY OUTPUT THREADS
"""

import sys
import time

import duckdb


def main(query: str, output: str, threads: str) -> None:
    started = time.perf_counter()
    database = duckdb.connect(config={"threads": threads, "preserve_insertion_order": False})
    database.execute("SET enable_progress_bar = false")
    database.execute(f"COPY ({query}) TO '{output}' (FORMAT csv, DELIMITER '\t', HEADER)")
    print(time.perf_counter() - started)


if __name__ == "__main__":
    main(*sys.argv[1:])
