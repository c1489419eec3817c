import math

import networkx as nx
import numpy as np
import pytest

import deap_dvrp as dvrp

POINTS = [(0, 0), (3, 4)]


def test_great_circles_are_metres_over_speed():
    instance = dvrp.Instance.from_coordinates([(0, 0), (90, 0), (0, 1)], geographic=True, speed=2)
    quarter = math.pi / 2 * 6_371_008.8
    assert instance.leg_times(["1", "0", "2"]) == pytest.approx([quarter / 2, quarter / 90 / 2])


@pytest.mark.parametrize(
    ("rounding", "time"), [("none", 26**0.5), ("nearest", 5), ("up", 6), ("att", 2)]
)
def test_rounding(rounding, time):
    instance = dvrp.Instance.from_coordinates([(0, 0), (1, 5)], rounding=rounding)
    assert instance.leg_times(["0", "1"]) == [time]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ids": ["a", "a"]}, "'a' is repeated"),
        ({"ids": ["a"]}, "1 entries for 2 places"),
        ({"request_times": [0, -1]}, "request_time of '1'.*-1"),
        ({"request_times": [3, 0]}, "depot '0' has the request time 3"),
        ({"service_times": [0, math.nan]}, "service_time of '1'.*nan"),
        ({"mandatory": [False, "no"]}, "true or false"),
        ({"depot": "x"}, "'x'"),
        ({"speed": 0}, "speed"),
    ],
)
def test_bad_places_are_named(options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.Instance.from_coordinates(POINTS, **options)


@pytest.mark.parametrize(
    "matrix", [[[0, 1]], [[0, 1], [2]], [[0, -1], [1, 0]], [[0, np.nan], [1, 0]]]
)
def test_bad_matrices(matrix):
    with pytest.raises(dvrp.InputError, match="matrix|row 0, column 1"):
        dvrp.Instance.from_matrix(matrix)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graph_times_equal_networkx(kind):
    random, graph = np.random.default_rng(1), nx.cycle_graph(25, kind)
    graph.add_edges_from(random.integers(25, size=(150, 2)).tolist())
    for *_, data in graph.edges(data=True):
        data["length"] = float(random.integers(0, 30))
    instance = dvrp.Instance.from_graph(graph, range(25), speed=4)
    for a, lengths in nx.all_pairs_dijkstra_path_length(graph, weight="length"):
        for b, length in lengths.items():
            assert instance.leg_times([str(a), str(b)]) == [length / 4]
    path = [int(node) for node in instance.street_path(["3", "17", "8"])]
    assert nx.path_weight(graph, path, "length") / 4 == sum(instance.leg_times(["3", "17", "8"]))


def test_graph_errors_name_their_causes():
    graph = nx.DiGraph()
    graph.add_edges_from([(1, 2), (2, 1), (2, 3), (4, 1)], metres="5", name="High Street")
    assert dvrp.Instance.from_graph(graph, ["1", 2.0], weight="metres").leg_times(["0", "1"]) == [5]
    with pytest.raises(dvrp.InputError, match="no weight 'length'; it has 'metres', 'name'"):
        dvrp.Instance.from_graph(graph, [1, 2])
    with pytest.raises(dvrp.InputError, match="unreachable.*'c', 'd'"):
        dvrp.Instance.from_graph(graph, [1, 2, 3, 4], ids="abcd", weight="metres")
    with pytest.raises(dvrp.InputError, match="no node '9'"):
        dvrp.Instance.from_graph(graph, [1, 9], weight="metres")


def test_snapping():
    graph = nx.Graph([("w", "e", {"length": 700})])
    nx.set_node_attributes(graph, {"w": {"x": 16.0, "y": 48.0}, "e": {"x": 16.01, "y": 48.0}})
    instance = dvrp.Instance.from_graph(graph, coordinates=[(48.001, 16.009), (48, 16.001)])
    assert instance.street_path(["0", "1"]) == ["e", "w"]
    with pytest.raises(dvrp.InputError, match="look swapped"):
        dvrp.Instance.from_graph(graph, coordinates=[(16, 48)])
    with pytest.raises(
        dvrp.InputError, match=r"11,120 m from the nearest road node, and the limit is 1,000$"
    ):
        dvrp.Instance.from_graph(graph, coordinates=[(48.1, 16)])
