"""One Vienna day: the clairvoyant front, read at the shift's end, against our online runs."""

from __future__ import annotations

import numpy as np
from common import arguments, first_front
from foresight import DAYS, play, vienna_day
from maps import VIENNA_SPEED

import deap_dvrp as dvrp

DAY, RATE, PATTERN, VEHICLES, SHIFT_END = "V-0.8-UTI.1", 0.8, "UTI", 6, 600

if __name__ == "__main__":
    args = arguments(__doc__)
    folder = args.data / "vienna"
    today = dvrp.read_instance(
        folder / f"days/{DAY}.csv", roads=folder / "vienna.graphml.gz", speed=VIENNA_SPEED
    )
    late = sum(not customer.mandatory for customer in today.customers)
    print("without a history:", play(today, VEHICLES, [], shift_end=SHIFT_END)[0])
    for seed in args.seeds:
        front = first_front(today, VEHICLES, clairvoyant=True, seed=seed)
        random = np.random.default_rng(seed)
        history = [vienna_day(today, RATE, PATTERN, random) for _ in range(DAYS)]
        online = play(today, VEHICLES, history, shift_end=SHIFT_END)[0]
        accepted = late - dvrp.most_served(SHIFT_END)(front).unserved
        print(f"seed {seed}: clairvoyant {accepted}, online with a history {online}", flush=True)
