"""graphmr as a NetworkX back end: nx.pagerank(G, backend="graphmr").

Every `import networkx` loads this file, so it imports nothing. The work is behind `backend`.
"""

_TREES = "Of several best forests, it gives Kruskal's for every `algorithm`."
_PATHS = "Of several shortest paths, it gives one with the fewest edges."
_WEIGHTS = "It declines weights that are negative or not finite."
_PLAIN = "It declines directed graphs and `weight`."

# Each function that the back end has, and what NetworkX's help for it should add.
FUNCTIONS = {
    "minimum_spanning_tree": _TREES,
    "maximum_spanning_tree": _TREES,
    "minimum_spanning_edges": _TREES,
    "maximum_spanning_edges": _TREES,
    "pagerank": f"{_WEIGHTS} It declines a `dangling` that would change the ranks.",
    "connected_components": "",
    "number_connected_components": "",
    "is_connected": "",
    "node_connected_component": "",
    "weakly_connected_components": "",
    "number_weakly_connected_components": "",
    "is_weakly_connected": "",
    "strongly_connected_components": "",
    "number_strongly_connected_components": "",
    "is_strongly_connected": "",
    "has_path": "",
    "shortest_path": f"{_PATHS} {_WEIGHTS} It declines all pairs, and Bellman-Ford.",
    "shortest_path_length": f"{_WEIGHTS} It declines all pairs, and Bellman-Ford.",
    "single_source_shortest_path": "",
    "single_source_shortest_path_length": "",
    "single_target_shortest_path": "",
    "single_target_shortest_path_length": "",
    "dijkstra_path": f"{_PATHS} {_WEIGHTS}",
    "dijkstra_path_length": _WEIGHTS,
    "single_source_dijkstra": f"{_PATHS} {_WEIGHTS}",
    "single_source_dijkstra_path": f"{_PATHS} {_WEIGHTS}",
    "single_source_dijkstra_path_length": _WEIGHTS,
    "multi_source_dijkstra": f"{_PATHS} {_WEIGHTS}",
    "multi_source_dijkstra_path": f"{_PATHS} {_WEIGHTS}",
    "multi_source_dijkstra_path_length": _WEIGHTS,
    "triangles": "",
    "clustering": _PLAIN,
    "average_clustering": _PLAIN,
    "transitivity": "It declines directed graphs.",
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "graphmr",
        "project": "graphmr",
        "package": __name__,
        "short_summary": "MapReduce for graphs, on a GPU or the CPU.",
        "default_config": {"context": None},
        "functions": {name: {"additional_docs": note} for name, note in FUNCTIONS.items()},
    }
