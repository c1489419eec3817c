"""Writes the town-* files: a made-up town with one-way streets and a river, and its days."""

import csv
import random
from pathlib import Path

import networkx as nx

SIDE, BLOCK = 14, 250.0  # crossings per side, and metres between them
METRES_PER_DEGREE = 111_195.0
RIVER, BRIDGES = 6, (2, 10)

random.seed(1)
folder = Path(__file__).parent
spots = {
    (i, j): (i * BLOCK + random.uniform(-50, 50), j * BLOCK + random.uniform(-50, 50))
    for i in range(SIDE)
    for j in range(SIDE)
}
town = nx.DiGraph(crs="epsg:4326")
for (i, j), (x, y) in spots.items():
    # At the equator a degree is as wide as it is high.
    town.add_node(
        i * SIDE + j, x=round(x / METRES_PER_DEGREE + 1, 6), y=round(y / METRES_PER_DEGREE, 6)
    )
for a, b in nx.grid_2d_graph(SIDE, SIDE).edges:
    if (a[0], b[0]) == (RIVER, RIVER + 1) and a[1] not in BRIDGES:
        continue
    length = round(abs(complex(*spots[a]) - complex(*spots[b])), 1)
    ways = [(a, b), (b, a)]
    if a[0] == b[0] and a[0] % 3 == 1:
        ways.pop(a[0] % 2)
    town.add_edges_from(((u[0] * SIDE + u[1], v[0] * SIDE + v[1]) for u, v in ways), length=length)
nx.write_graphml(town, folder / "town.graphml")

with open(folder / "town-requests.csv", "w", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    table.writerow(["id", "type", "lat", "lon", "request_time", "service_time"])
    for number, node in enumerate(random.sample(list(town), 41)):
        lat, lon = (round(town.nodes[node][axis] + random.uniform(-3e-4, 3e-4), 6) for axis in "yx")
        minutes = 8 * 60 + (random.randint(1, 75) if number > 12 else 0)
        row = [f"job-{number}", "customer", lat, lon, f"{minutes // 60:02}:{minutes % 60:02}", 5]
        table.writerow(row if number else ["yard", "depot", lat, lon, "", 0])


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def visit(number: int, node: int) -> list[object]:
    """Two thirds are booked before the day. The last needs more than any van carries."""
    ordered = 7 * 60 if number <= 24 else random.randint(8 * 60 + 10, 13 * 60)
    opens = random.choice([hour for hour in (8, 10, 12, 14) if 60 * hour + 60 > ordered])
    window = [clock(60 * opens), clock(60 * opens + 120)] if random.random() < 0.7 else ["", ""]
    return [
        *(f"J{number:02}", "customer", f"{node % SIDE + 1} Lane {node // SIDE + 1}"),
        *(town.nodes[node]["y"], town.nodes[node]["x"], clock(ordered), *window),
        random.choice([15, 20, 30, 45]),
        900 if number == 40 else random.choice([5, 10, 20, 40]),
        random.choice([1, 1, 2, 5]),
        "gas" * (random.random() < 0.2),
        random.choice(["", "", "", "ring twice", "back door"]),
    ]


with open(folder / "town-day.csv", "w", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    table.writerow(
        ["Job", "Type", "Address", "Lat", "Lon", "Order time", "Window start", "Window end"]
        + ["Duration (min)", "Demand (kg)", "Value", "Skills", "Notes"]
    )
    for name, node in ("West", 3 * SIDE + 4), ("East", 11 * SIDE + 9):
        table.writerow([name, "depot", "", town.nodes[node]["y"], town.nodes[node]["x"], *[""] * 8])
    table.writerows(map(visit, range(1, 41), random.sample(list(town), 40)))


def spot() -> list[float]:
    node = town.nodes[random.choice(list(town))]
    return [node["y"], node["x"]]


with open(folder / "town-deliveries.csv", "w", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    table.writerow(
        [
            "Order",
            "Type",
            "Lat",
            "Lon",
            "Order time",
            "Duration (min)",
            "Weight (kg)",
            "Volume (m3)",
        ]
    )
    table.writerow(["Shop", "depot", *spot(), "", 10, "", ""])
    for number in range(1, 25):
        ordered = clock(random.randint(8 * 60 + 15, 10 * 60)) if number > 16 else ""
        kind = "pickup" if number % 8 == 0 else "delivery"
        load = random.choice([10, 25, 60]), random.choice([0.1, 0.2, 0.6])
        table.writerow([f"D{number:02}", kind, *spot(), ordered, 5, *load])

with open(folder / "town-courier.csv", "w", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    table.writerow(
        ["Job", "Type", "Pickup lat", "Pickup lon", "Dropoff lat", "Dropoff lon", "Order time"]
        + ["Dropoff by", "Duration (min)", "Parcels"]
    )
    table.writerow(["Base", "depot", *spot(), *[""] * 6])
    for number in range(1, 15):
        ordered = 8 * 60 + (random.randint(5, 100) if number > 6 else 0)
        times = clock(ordered), clock(ordered + 90)
        table.writerow([f"C{number:02}", "", *spot(), *spot(), *times, 3, random.randint(1, 3)])


def order(number: int, node: int) -> list[object]:
    """The first 28 are known in the morning."""
    ordered = random.randint(8 * 60 + 20, 11 * 60) if number > 28 else 0
    opens = random.choice([hour for hour in (8, 10, 12) if 60 * hour + 30 > ordered])
    slot = f"{clock(60 * opens)}-{clock(60 * opens + 120)}" * (random.random() < 0.5)
    return [
        *(f"A{number:02}", f"{node % SIDE + 1} Lane {node // SIDE + 1}"),
        *(town.nodes[node]["y"], town.nodes[node]["x"], slot, random.choice([5, 10, 15])),
        random.choice([10, 20, 40, 80]),
        random.choice(["", "", "", "Ring twice", "Use the back door", "Call ahead"]),
        clock(ordered) if ordered else "",
    ]


shop = 5 * SIDE + 6
orders = [
    ["Order", "Address", "Lat", "Lon", "Time slot", "Duration (min)", "Weight (kg)", "Notes"]
    + ["Ordered at"],
    ["Depot", "7 Lane 6", town.nodes[shop]["y"], town.nodes[shop]["x"], "", 10, "", "", ""],
    *map(order, range(1, 37), random.sample([node for node in town if node != shop], 36)),
]
for name, rows in ("orders", orders), ("morning", [row[:-1] for row in orders[:30]]):
    with open(folder / f"town-{name}.csv", "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
