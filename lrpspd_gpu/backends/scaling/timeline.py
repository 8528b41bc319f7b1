"""Takes from windows and limits what no route can notice, so that the numbers left are small.

Every route, feasible or not, keeps its lateness and its duration. A missing deadline or limit is NaN.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance

_MARGIN = 1 + 1e-9  # for the noise in a sum of floats


class Timeline(NamedTuple):
    origin: float  # the instance's time at which this one is 0
    opens: np.ndarray  # by node
    closes: np.ndarray
    durations: np.ndarray  # the limit of each type of vehicle

    @property
    def binds(self) -> bool:
        """Whether any route can be late or take too long."""
        return not np.isnan(np.concatenate([self.closes, self.durations])).all()

    @property
    def latest(self) -> float:
        return float(np.nanmax(np.concatenate([self.opens, self.closes, self.durations])))


def given_timeline(instance: Instance) -> Timeline:
    opens, closes = np.array([site.window or (0, None) for site in instance.sites], float).T
    return Timeline(0, opens, closes, np.array([kind.max_duration for kind in instance.vehicles], float))


def service_times(instance: Instance) -> np.ndarray:
    return np.array([0] * instance.num_depots + [customer.service_time for customer in instance.customers], float)


def longest_route(ways_out: np.ndarray, depots: int) -> float:
    """Returns a length that no route exceeds. `ways_out` has the longest arc from each node."""
    return float(ways_out[:depots].max() + ways_out[depots:].sum()) * _MARGIN


def within_reach(limits: np.ndarray, most: float) -> np.ndarray:
    """Drops the limits that are above the most that a route can use."""
    return np.where(limits > most, np.nan, limits)


def tight_timeline(instance: Instance, ways_out: np.ndarray) -> Timeline:
    """`ways_out` has the longest time from each node, with the service there."""
    _, opens, closes, durations = given_timeline(instance)
    driving = longest_route(ways_out, instance.num_depots)
    closes = np.where(closes - opens.max() > driving, np.nan, closes)
    if np.isnan(closes).all():  # a route can then leave so late that it never waits
        return Timeline(0, np.zeros_like(opens), closes, within_reach(durations, driving))
    waiting = max(opens.max() - np.nanmin(closes), 0)
    origin = _origin(opens, np.nanmin(closes), ways_out, instance.num_depots)
    return Timeline(origin, np.maximum(opens - origin, 0), closes - origin, within_reach(durations, driving + waiting))


def _origin(opens: np.ndarray, first_deadline: float, ways_out: np.ndarray, depots: int) -> float:
    """Returns a time before which no route gains by leaving.

    That can be long after the earliest opening, since a site without a window opens at 0. It is enough to leave in time
    to serve all sites that open early before the next one opens, and before anything closes.
    """
    order = np.argsort(opens)
    next_openings = np.append(opens[order], math.inf)
    leads = np.append(0, np.cumsum(ways_out[order])) * _MARGIN
    early_enough = (np.minimum(next_openings, first_deadline) - leads).max()
    origin = max(early_enough, min(opens[:depots].min(), first_deadline))
    # Counted from a round time, decimals stay decimals.
    step = 10.0 ** math.floor(math.log10(ways_out.max() or 1))
    return float(min(origin // step * step, origin))
