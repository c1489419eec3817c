"""A routing server for the tests, on the loopback address.

If OSRM_PYTHON names a Python with osrm-bindings, and OSRM_MAP names monaco.osm.pbf, it is a real
one. Otherwise it replays the answers about `POINTS` that running this file has recorded from that.
They are derived from the map of the OpenStreetMap contributors, under the ODbL.
"""

import gzip
import json
import os
import shutil
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise, permutations
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit
from urllib.request import urlopen

RECORDING = Path(__file__).parent / "stored" / "monaco.json.gz"
REAL = bool(os.environ.get("OSRM_PYTHON") and os.environ.get("OSRM_MAP"))
#: The last lies far out at sea.
POINTS = [(7.4246, 43.7384), (7.417, 43.731), (7.433, 43.748), (7.4205, 43.7345), (7.4275, 43.7425)]
POINTS += [(7.414, 43.7335), (7.4235, 43.7305), (7.6, 43.6)]
#: It takes no more places at once.
SIZE = 4


def ask(url, service, points, options=""):
    places = ";".join(f"{lon},{lat}" for lon, lat in points)
    with urlopen(f"{url}/{service}/v1/driving/{places}?{options}") as answer:
        return json.load(answer)


@contextmanager
def real(size=SIZE):
    python, quiet = os.environ["OSRM_PYTHON"], {"stdout": subprocess.DEVNULL}
    where = [python, "-c", "import osrm; print(osrm.__path__[0])"]
    home = Path(subprocess.check_output(where, text=True).strip())
    with tempfile.TemporaryDirectory() as folder, socket.socket() as free:
        shutil.copyfile(os.environ["OSRM_MAP"], f"{folder}/map.osm.pbf")
        extract = "-p", home / "share/profiles/car.lua", f"{folder}/map.osm.pbf"
        subprocess.run([home / "bin/osrm-extract", *extract], check=True, **quiet)
        subprocess.run([home / "bin/osrm-contract", f"{folder}/map.osrm"], check=True, **quiet)
        free.bind(("127.0.0.1", 0))
        url, port = f"http://127.0.0.1:{free.getsockname()[1]}", free.getsockname()[1]
        free.close()
        flags = f"--ip 127.0.0.1 --port {port} --max-table-size {size} --max-viaroute-size {size}"
        server = subprocess.Popen(
            [home / "bin/osrm-routed", *flags.split(), f"{folder}/map.osrm"], **quiet
        )
        try:
            for _ in range(100):
                with suppress(OSError):
                    ask(url, "nearest", POINTS[:1])
                    break
                time.sleep(0.05)
            yield url
        finally:
            server.kill()
            server.wait()


def replayed(path):
    """The status and the answer."""
    kept, parts = json.loads(gzip.decompress(RECORDING.read_bytes())), urlsplit(path)
    pairs = (pair.split(",") for pair in parts.path.split("/")[-1].split(";"))
    own, options = (
        [POINTS.index(tuple(map(float, pair))) for pair in pairs],
        dict(parse_qsl(parts.query)),
    )
    if "/route/" in path:
        legs = [kept["legs"][f"{a} {b}"] for a, b in pairwise(own)]
        answer, big = {"routes": [{"legs": legs}]}, len(own) > SIZE
    else:
        rows, columns = (
            [own[int(i)] for i in options[n].split(";")] for n in ("sources", "destinations")
        )
        answer = {
            n: [[kept[n][a][b] for b in columns] for a in rows] for n in ("durations", "distances")
        }
        answer["sources"], big = (
            [kept["sources"][a] for a in rows],
            len(rows) * len(columns) > SIZE**2,
        )
    return (
        (400, {"code": "TooBig", "message": "Too many"}) if big else (200, answer | {"code": "Ok"})
    )


@contextmanager
def serving(reply=replayed):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, answer = reply(self.path)
            with suppress(OSError):
                self.send_response(status)
                self.end_headers()
                self.wfile.write(json.dumps(answer).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


osrm = real if REAL else serving

if __name__ == "__main__":
    with real(100) as url:
        kept = ask(url, "table", POINTS, "annotations=duration,distance&generate_hints=false")
        kept["legs"] = {}
        for a, b in permutations(range(len(POINTS) - 1), 2):
            route = ask(url, "route", [POINTS[a], POINTS[b]], "steps=true&geometries=geojson")
            (leg,) = route["routes"][0]["legs"]
            steps = [{"geometry": step["geometry"]} for step in leg["steps"]]
            kept["legs"][f"{a} {b}"] = {name: leg[name] for name in ("duration", "distance")} | {
                "steps": steps
            }
    RECORDING.write_bytes(gzip.compress(json.dumps(kept).encode(), mtime=0))
