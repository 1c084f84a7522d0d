"""The Python package from the checkout, over the library that was built."""

import importlib
import os
import sys

from harness import BUILD, ROOT

os.environ["GRAPHMR_LIBRARY"] = str(BUILD / "lib/libgraphmr.so")
sys.path.insert(0, str(ROOT / "python"))
graphmr = importlib.import_module("graphmr")


def edges(data, **options):
    """As a sorted list of (source, target[, weight])."""
    graph = data if isinstance(data, graphmr.Graph) else graphmr.Graph(data, **options)
    columns = graphmr._arrow.Stream(graph).arrays()
    return sorted(zip(*(each.tolist() for each in columns), strict=True))
