"""A pytest plugin for NetworkX's own tests. It counts the calls that the back end answers."""

import json
import os
from collections import Counter
from functools import wraps
from pathlib import Path

import graphmr
from graphmr_networkx import FUNCTIONS, backend

tally = {"answered": Counter(), "declined": Counter(), "ran": Counter()}


def count(module, name, heading):
    function = getattr(module, name)

    @wraps(function)
    def counted(*arguments, **named):
        try:
            answer = function(*arguments, **named)
        except NotImplementedError:
            tally["declined"][name] += 1
            raise
        tally[heading][name] += 1
        return answer

    setattr(module, name, counted)


def pytest_configure():
    for name in FUNCTIONS:
        count(backend, name, "answered")
    for name in "mst", "pagerank", "connected_components", "bfs", "sssp", "clustering":
        count(graphmr, name, "ran")


def pytest_unconfigure():
    Path(os.environ["GRAPHMR_TALLY"]).write_text(json.dumps(tally))
