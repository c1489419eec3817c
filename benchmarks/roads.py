"""Vienna's matrix of travel times, against networkx's own Dijkstra."""

from __future__ import annotations

import networkx as nx
import numpy as np
from common import arguments, rows, timed

import deap_dvrp as dvrp

SPEED = 333.33


def with_networkx(graph: nx.DiGraph, nodes: list[str]) -> np.ndarray:
    trees = (nx.single_source_dijkstra_path_length(graph, node, weight="length") for node in nodes)
    return np.array([[tree[node] for node in nodes] for tree in trees]) / SPEED


if __name__ == "__main__":
    folder = arguments(__doc__).data / "vienna"
    graph = nx.read_graphml(folder / "vienna.graphml.gz")
    nodes = [row["node"] for row in rows(folder / "requests-907.csv")]
    instance, ours = timed(dvrp.Instance.from_graph, graph, nodes, speed=SPEED)
    expected, theirs = timed(with_networkx, graph, nodes)
    ids = [place.id for place in instance.places]
    found = np.array([instance.leg_times([id for b in ids for id in (a, b)])[::2] for a in ids])
    print(f"{len(nodes)} places: {ours:.2f} s with conversion, networkx {theirs:.1f} s")
    print(
        f"{theirs / ours:.1f} times as fast; largest "
        f"difference {np.abs(found - expected).max():.1e}"
    )
