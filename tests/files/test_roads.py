import gzip
import json

import networkx as nx
import numpy as np
import pytest

import deap_dvrp as dvrp

from ..naive import DATA

# As OSMnx saves it: everything is text, edges are one-way, and two are parallel.
GRAPHML = """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="c" for="graph" attr.name="crs" attr.type="string"/>
<key id="x" for="node" attr.name="x" attr.type="string"/>
<key id="y" for="node" attr.name="y" attr.type="string"/>
<key id="l" for="edge" attr.name="length" attr.type="string"/>
<key id="g" for="edge" attr.name="geometry" attr.type="string"/>
<graph edgedefault="directed"><data key="c">epsg:4326</data>
<node id="11"><data key="x">16</data><data key="y">48</data></node>
<node id="12"><data key="x">16.01</data><data key="y">48</data></node>
<node id="13"><data key="x">16</data><data key="y">48.01</data></node>
<edge source="11" target="12" id="0"><data key="l">900</data></edge>
<edge source="11" target="12" id="1"><data key="l">800.0</data>
<data key="g">LINESTRING (16 48, 16.005 47.999, 16.01 48)</data></edge>
<edge source="12" target="13"><data key="l">1300</data></edge>
<edge source="13" target="11"><data key="l">1100</data></edge>
</graph></graphml>
"""
NODES = "id,type,node\nd,depot,11\nc,customer,12.0\n"


@pytest.fixture
def read(tmp_path):
    def reading(table=NODES, graphml=GRAPHML, **options):
        (tmp_path / "places").write_text(table)
        (tmp_path / "roads").write_bytes(gzip.compress(graphml.encode()))
        return dvrp.read_instance(
            tmp_path / "places", roads=tmp_path / "roads", speed=100, **options
        )

    return reading


@pytest.mark.parametrize(
    "table",
    [
        NODES,
        "id,type,lat,lon\nd,depot,48,16.001\nc,customer,48.001,16.01\n",
        "id,type,node,lat,lon\nd,depot,11,,\nc,customer,,48,16.01\n",
    ],
)
def test_one_way_streets_and_parallel_edges(read, table):
    assert read(table).leg_times(["d", "c", "d"]) == [8, 24]


def test_geojson_follows_the_streets_without_the_network(read, tmp_path):
    dvrp.solve(read()).save(tmp_path / "run.json")
    dvrp.write_geojson(dvrp.Run.load(tmp_path / "run.json"), tmp_path / "routes.geojson")
    route, _, customer = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert route["geometry"]["coordinates"] == [
        [16, 48],
        [16.005, 47.999],
        [16.01, 48],
        [16, 48.01],
        [16, 48],
    ]
    assert customer["properties"] == {"id": "c", "status": "served", "vehicle": 0, "arrive": 8}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weight": "time"}, "roads, line 12: .*no weight 'time'; it has 'length'"),
        ({"graphml": GRAPHML.replace("1300", "far")}, "roads, line 15: .*'far'"),
        ({"graphml": GRAPHML[:700]}, "cut off"),
        (
            {"graphml": GRAPHML.replace("<graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml')},
            "entities",
        ),
        (
            {"graphml": GRAPHML.replace('source="13"', 'source="11"')},
            "places, line 3: unreachable.*'c'",
        ),
        ({"table": NODES.replace("12.0", "99")}, "places, line 3: 'c'.*no node '99'"),
        ({"table": "id,type,lat,lon\nd,depot,16,48\n"}, "places, line 2: .*look swapped"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_roads(read, options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        read(**options)


def test_too_many_nodes_are_refused_while_reading(read, monkeypatch):
    monkeypatch.setattr("deap_dvrp._model.travel.network_builder.MAX_NODES", 2)
    with pytest.raises(dvrp.InputError, match="line 11: .*more than 2 nodes"):
        read()


def test_the_town_agrees_with_networkx():
    graph = nx.read_graphml(DATA / "town.graphml")
    town = dvrp.read_instance(
        DATA / "town-requests.csv", roads=DATA / "town.graphml", speed=2, day_start="8:00"
    )
    ids = [place.id for place in town.places]
    nodes = [town.street_path([id])[0] for id in ids]
    expected = [
        nx.dijkstra_path_length(graph, a, b, "length") / 2 for a, b in zip(nodes, nodes[1:])
    ]
    assert town.leg_times(ids) == pytest.approx(expected)


def test_timed_roads_keep_the_lengths_of_the_quickest_paths():
    random, graph = np.random.default_rng(1), nx.grid_2d_graph(6, 6).to_directed()
    for *_, data in graph.edges(data=True):
        data.update(travel_time=random.uniform(1, 9), length=random.uniform(50, 90))
    nodes = [(0, 0), (5, 5), (2, 4), (4, 1)]
    desk = dvrp.Dispatcher(dvrp.Instance.from_graph(graph, nodes[:3], weight="travel_time"))
    desk.request("3", node=nodes[3])
    desk.commit(desk.plan()[0])
    stops = [nodes[0], *(nodes[int(stop.id)] for stop in desk.routes[0])]
    paths = [nx.shortest_path(graph, *leg, "travel_time") for leg in zip(stops, stops[1:])]
    assert desk.run().distance == pytest.approx(
        sum(nx.path_weight(graph, p, "length") for p in paths)
    )


def test_a_place_on_roads_keeps_its_own_coordinates(tmp_path):
    graph = nx.Graph([("a", "b", {"length": 700})])
    nx.set_node_attributes(graph, {"a": {"x": 16.3, "y": 48.2}, "b": {"x": 16.31, "y": 48.2}})
    desk = dvrp.Dispatcher(
        dvrp.Instance.from_graph(graph, coordinates=[(48.2, 16.3), (48.203, 16.31)])
    )
    desk.request("new", lat=48.198, lon=16.31)
    desk.commit(desk.plan()[0])
    dvrp.write_geojson(desk.run(), tmp_path / "day.json")
    line, _, *doors = (
        f["geometry"] for f in json.loads((tmp_path / "day.json").read_text())["features"]
    )
    assert [door["coordinates"] for door in doors] == [[16.31, 48.203], [16.31, 48.198]]
    assert {lat for _, lat in line["coordinates"]} == {48.2}
