"""The floor under the price of time."""

import numpy as np
import pytest

from deap_dvrp._kernels.route.expected import NEVER, Expected
from deap_dvrp._kernels.search.prospects import FLOOR, floor_for


@pytest.mark.parametrize(
    "service, closes, share",
    [(30, np.inf, 1), (15, np.inf, 1), (3, np.inf, 0.2), (0, np.inf, 0), (30, 60, 0.5)],
)
def test_the_floor_shrinks_with_windows_and_with_short_stops(service, closes, share):
    there, ones = np.array([[50, 150], [100, NEVER]]), np.ones(2)  # The mean drive takes 100.
    windows = 0 * ones, np.array([np.inf, closes])
    requests = Expected(
        ones, service * ones, *windows, ones, ones, there > 0, there, there, 1.0, ones
    )
    assert floor_for(requests) == pytest.approx(share * FLOOR)
