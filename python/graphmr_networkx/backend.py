"""What NetworkX's dispatcher calls. A function declines by raising NotImplementedError."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from . import FUNCTIONS, _components, _paths, _ranks, _trees, _triangles
from ._converted import Converted

_MODULES = _components, _paths, _ranks, _trees, _triangles
_FEWEST_NODES = 1000


def _on_current_graph(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(G: Any, *arguments: Any, **named: Any) -> Any:
        # An object that is only like a graph comes unconverted.
        converted = G.current() if isinstance(G, Converted) else Converted(G)
        return function(converted, *arguments, **named)

    return call


for _name in FUNCTIONS:
    _own = _name.replace("weakly_", "")  # graphmr's components ignore direction
    [_function] = [getattr(module, _own) for module in _MODULES if hasattr(module, _own)]
    globals()[_name] = _on_current_graph(_function)


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Converted:
    return Converted(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.original if isinstance(result, Converted) else result


def should_run(name: str, arguments: tuple[Any, ...], named: dict[str, Any]) -> bool | str:
    """Asked only when NetworkX chooses by `backend_priority`. Text says why not."""
    given = inspect.signature(globals()[name]).bind(*arguments, **named).arguments
    if len(given["G"]) < _FEWEST_NODES:
        return "the graph is small"
    limits = [given.get(limit) is not None for limit in ("cutoff", "nodes", "n")]
    ends = [given.get(end) is not None for end in ("source", "sources", "target")]
    if any(limits) or sum(ends) > 1:
        return "NetworkX may need only a part of the graph"
    return True
