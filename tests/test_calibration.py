"""Traffic, visits and spread are found again from simulated days."""

import math

import numpy as np
import pytest

import deap_dvrp as dvrp

from .hauled import other_end


def reported(day, truth, vans, tours, seed, kinds=("arrived", "finished"), spread=0.2, visits=1.3):
    """The run of a day on which the vans drive these tours through the true traffic."""
    desk, random, reports = dvrp.Dispatcher(day, vans), np.random.default_rng(seed), []
    desk.commit(tours)

    def factor(spread):
        return random.lognormal(-math.log1p(spread**2) / 2, math.log1p(spread**2) ** 0.5)

    for k, tour in enumerate(tours):
        here, time, slow = day.depot, 0.0, factor(0.4 * spread)
        for id in tour:
            arrive = other_end(truth, desk.vehicles[k], here, id, time)
            time += (arrive - time) * slow * factor(spread)
            reports.append((time, "arrived", k, id))
            here, time = id, time + visits * day.place(id).service_time * slow * factor(spread)
            reports.append((time, "finished", k, id))
    for time, kind, k, id in sorted(own for own in reports if own[1] in kinds):
        getattr(desk, kind)(k, id, time)
    return desk.run()


@pytest.fixture(scope="module")
def days():
    random = np.random.default_rng(0)
    stays = [0, *random.uniform(1, 6, 80)]
    day = dvrp.Instance.from_coordinates(random.uniform(0, 9, (81, 2)), service_times=stays)
    day = dvrp.Instance(day.places, "0", "0", day._travel, "08:00:00")
    truth, tours = (
        day.with_traffic([(0, 1.6), (90, 0.9)]),
        np.arange(1, 81).astype(str).reshape(4, -1),
    )
    return lambda count, **own: [
        reported(day, truth, 4, tours.tolist(), seed, **own) for seed in range(count)
    ]


def test_they_are_found_again(days, cli):
    for number, run in enumerate(runs := days(6)):
        run.save(f"{number}.json")
    found = dvrp.calibrate(runs)
    assert [time for time, _ in found.traffic[:2]] == ["08:00", "09:30"]
    assert [own for _, own in found.traffic] == pytest.approx([1.6, 0.9, 1], rel=0.05)
    assert (found.visits, found.spread) == pytest.approx((1.3, 0.2), rel=0.1)
    assert found.errors[1] < 0.7 * found.errors[0]
    assert dvrp.calibrate(runs[:1]).unfitted
    _, out, _ = cli("calibrate", *(f"{n}.json" for n in range(6)), "--output", "traffic.csv")
    assert f"--spread {found.spread:.2f}" in out and "more time than planned" in out
    open("day.csv", "w").write("id,type,x,y\nyard,depot,0,0\na,,10,0\n")  # noqa: SIM115
    day = dvrp.read_instance("day.csv", day_start="08:15", traffic="traffic.csv")
    assert dvrp.solve(day).makespan == pytest.approx(20 * found.traffic[0][1])


@pytest.mark.parametrize("kind", ["arrived", "finished"])
def test_one_kind_of_report_is_enough(days, kind):
    runs = days(2, kinds=[kind], spread=0.01)
    with pytest.warns(UserWarning, match="less sure"):
        found = dvrp.calibrate(runs)
    assert (found.traffic[0][1], found.visits) == pytest.approx((1.6, 1.3), rel=0.03)


def test_days_without_reports_are_refused(days):
    with pytest.raises(dvrp.InputError, match="no hour has 20 legs"):
        dvrp.calibrate(days(1, kinds=[]))


def test_a_day_counts_once(days):
    with pytest.raises(dvrp.InputError, match="days 1 and 2 have the same reports"):
        dvrp.calibrate(days(1) * 2)
