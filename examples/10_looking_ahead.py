"""
Looking ahead
=============

Two vehicles get more requests than they can serve, and must answer each at once. With ten past
days, they refuse those that would cost more than they bring.
"""

import deap_dvrp as dvrp


def day(seed: int) -> dvrp.Instance:
    return dvrp.generate_instance(
        80, dynamic=0.8, size=60, horizon=440, service_time=10, same_depot=True, seed=seed
    )


past = [day(seed) for seed in range(100, 110)]
for seed in 1, 2, 3:
    runs = [
        dvrp.solve(day(seed), 2, shift_end=480, answer_at_once=True, history=history, seed=1)
        for history in (None, past)
    ]
    without, with_history = (list(run.statuses.values()).count("served") for run in runs)
    print(f"day {seed}: {without} served without a history, {with_history} with one")
print(next(f"{id}: {why}" for id, why in runs[1].reasons.items() if why.startswith("it fits")))
