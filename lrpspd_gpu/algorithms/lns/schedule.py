"""Divides a run into stages, each one anneal of some number of depot sets."""

import math
from typing import NamedTuple

_MOST_SETS = 64


class Stage(NamedTuple):
    end: float  # as a share of the run
    sets: int
    newcomers: bool = False  # the leaders' untried neighbours join
    recombine: bool = False  # set partitioning comes first


def plan_stages(steps_per_customer: float, depots: int, race_share: float, per_set: float, finals: int) -> list[Stage]:
    """Two races by successive halving, as wide as the steps allow, and then the winner alone."""
    affordable = steps_per_customer * race_share / per_set
    sets = 1
    while sets < min(_MOST_SETS, 2**depots - 1) and 2 * sets * (2 * math.log2(2 * sets) - 1) <= affordable:
        sets *= 2
    widths = [sets >> halvings for halvings in range(max(1, sets.bit_length() - 2))] if sets > 1 else []
    again = [width // 2 for width in widths] if sets < 2**depots - 1 and sets > 2 else [2] * (sets > 2)
    race = [(width, False) for width in widths] + [(width, not place) for place, width in enumerate(again)]
    stages = [Stage(race_share * (place + 1) / len(race), *entry) for place, entry in enumerate(race)]
    start = stages[-1].end if stages else 0
    stages += [Stage(start + (0.97 - start) * (place + 1) / finals, 1, recombine=True) for place in range(finals)]
    return [*stages, Stage(1, 1, recombine=True)]
