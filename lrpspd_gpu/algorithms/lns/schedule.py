"""Which anneal of the best plan comes next: how hot, how long, and in regions of what size."""

import math
from typing import NamedTuple

from .chains import RESAMPLED_FROM
from .settings import LnsParameters

SHORT_FIRST_ANNEALS = 2  # each half as long as the next. Trials wait for them
_ANNEALS_OF_REGIONS = 10  # thorough ones that would fill a run
_ANNEALS_OF_A_WHOLE = 8  # likewise, for a plan that is a single region
_LAST_HEAT = 0.55  # of regions, as a share of the first
_REHEATS = (1, 3, 9)  # after anneals that gained nothing. Clusters lie much further apart than close customers
_POLISHED_FROM = 1.5  # times the size of a region
_MOST_HEAT_FOR_WIDTH = 3


class Kind(NamedTuple):
    """A kind of anneal. Each field is a share of what a thorough one has."""

    heat: float
    length: float
    region_size: float


THOROUGH = Kind(heat=1, length=1, region_size=1)
# A thorough anneal of many customers gains in some places and loses in others. These two keep the gains apart.
_POLISHES = (Kind(heat=0.2, length=0.25, region_size=1), Kind(heat=0.7, length=0.35, region_size=0.5))


class Schedule:
    """After the short first anneals, the kinds repeat in a cycle. Anneals are numbered from 0."""

    def __init__(self, parameters: LnsParameters, customers: int, population: int, least_anneals: float = 0) -> None:
        self.count = parameters.anneals
        self.population = population
        self.least_anneals = least_anneals  # thorough ones that would fill a run
        self.cycle = [THOROUGH]
        if not self.count and customers > _POLISHED_FROM * parameters.region_size:
            self.cycle += _POLISHES

    def kind(self, number: int) -> Kind:
        return self._rest_of_cycle(number)[0]

    def length(self, number: int, progress: float, regions: int, covered: float) -> float:
        """Returns the anneal's share of the run. `covered` is the regions' stops as a share of the customers."""
        if self.count:
            return (1 - progress) / max(1, self.count - number)
        usual_anneals = _ANNEALS_OF_REGIONS if regions > 1 else _ANNEALS_OF_A_WHOLE
        thorough_length = covered / max(usual_anneals, self.least_anneals)
        if number < SHORT_FIRST_ANNEALS:
            thorough_length /= 2 ** (SHORT_FIRST_ANNEALS - number)

        # If less than half of another cycle would fit, this one is stretched to end with the run.
        rest_of_cycle = sum(kind.length for kind in self._rest_of_cycle(number))
        whole_cycle = sum(kind.length for kind in self.cycle)
        if progress + thorough_length * (rest_of_cycle + whole_cycle / 2) > 1:
            thorough_length = (1 - progress) / rest_of_cycle
        return self.kind(number).length * thorough_length

    def heat(self, number: int, progress: float, regions: int, fruitless: int) -> float:
        """Returns the first temperature as a share of the usual, after `fruitless` anneals that gained nothing."""
        kind = self.kind(number)
        heat = kind.heat
        if kind == THOROUGH:
            heat = max(_REHEATS[fruitless % len(_REHEATS)], self._heat_for_width(regions))
        if regions > 1:
            heat *= _LAST_HEAT**progress
        return heat

    def _heat_for_width(self, regions: int) -> float:
        """Replacing the worst chains cools the rest, which would then stay near their first plan."""
        chains = self.population // regions
        if chains < RESAMPLED_FROM:
            return 1
        return min(math.cbrt(chains), _MOST_HEAT_FOR_WIDTH)

    def _rest_of_cycle(self, number: int) -> list[Kind]:
        """Lists the kinds from this anneal to the end of its cycle. The last short anneal begins the first cycle."""
        position = max(0, number + 1 - SHORT_FIRST_ANNEALS) % len(self.cycle)
        return self.cycle[position:]
