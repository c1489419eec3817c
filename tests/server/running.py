"""Runs `deap-dvrp serve` on a free port of this machine."""

import os
import re
import subprocess
import threading
from contextlib import contextmanager

import httpx

from ..naive import COMMAND


@contextmanager
def served(*arguments, token=None, port=0):
    """Yields a client that has the token, with the `process` and all that it has `said`."""
    environment = {name: own for name, own in os.environ.items() if name != "DEAP_DVRP_TOKEN"}
    environment |= {"DEAP_DVRP_TOKEN": token} if token else {}
    command = [*COMMAND, "serve", *map(str, arguments), "--port", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        said = []
        for line in process.stderr:
            said.append(line)
            if ready := re.match(r"ready at (http://[\d.:]+)", line):
                break
        assert ready, said
        reader = threading.Thread(target=lambda: [said.append(line) for line in process.stderr])
        reader.start()
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            with httpx.Client(
                base_url=ready[1], headers=headers, timeout=120, trust_env=False
            ) as client:
                client.process, client.said = process, said
                yield client
        finally:
            process.kill()
            reader.join()
        assert "Traceback" not in "".join(said), "".join(said)


def send(client, event, **fields):
    response = client.post("/events", json={"event": event, **fields})
    assert response.status_code == 200 and response.json()["ok"], response.text
    return response.json()
