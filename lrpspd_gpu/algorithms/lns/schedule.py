"""Which anneal of the best plan comes next: how hot, how long, and in regions of what size."""

import math
from typing import NamedTuple

from .chains import RESAMPLED_FROM
from .settings import LnsParameters

SHORT_FIRST_ANNEALS = 2  # each half as long as the next. Trials wait for them
_ANNEALS_OF_REGIONS, _ANNEALS_OF_A_WHOLE = 10, 8  # thorough ones that would fill a run
_LAST_HEAT = 0.55  # of regions, as a share of the first
_REHEATS = 1, 3, 9  # after anneals that gained nothing. Clusters lie much further apart than close customers
_POLISHED_FROM = 1.5  # times the size of a region
_MOST_HEAT_FOR_WIDTH = 3


class Kind(NamedTuple):
    """As shares of a thorough anneal's."""

    heat: float
    length: float
    region_size: float


THOROUGH = Kind(1, 1, 1)
# A thorough anneal of many customers gains in some places and loses in others. These two keep the gains apart.
_POLISHES = Kind(0.2, 0.25, 1), Kind(0.7, 0.35, 0.5)


class Schedule:
    """Anneals are numbered from 0."""

    def __init__(self, parameters: LnsParameters, customers: int, population: int) -> None:
        self.count, self.population = parameters.anneals, population
        is_polished = not self.count and customers > _POLISHED_FROM * parameters.region_size
        self.cycle = (THOROUGH, *_POLISHES) if is_polished else (THOROUGH,)

    def kind(self, number: int) -> Kind:
        return self._rest_of_cycle(number)[0]

    def length(self, number: int, progress: float, regions: int, covered: float) -> float:
        """As a share of the run, whose last cycle ends with it. The regions' stops are `covered` of the customers."""
        if self.count:
            return (1 - progress) / max(1, self.count - number)
        usual = covered / (_ANNEALS_OF_REGIONS if regions > 1 else _ANNEALS_OF_A_WHOLE)
        usual /= 2 ** max(0, SHORT_FIRST_ANNEALS - number)
        rest, whole = (sum(kind.length for kind in kinds) for kinds in (self._rest_of_cycle(number), self.cycle))
        is_last = progress + usual * (rest + whole / 2) > 1
        return self.kind(number).length * ((1 - progress) / rest if is_last else usual)

    def heat(self, number: int, progress: float, regions: int, fruitless: int) -> float:
        kind = self.kind(number)
        thorough = max(_REHEATS[fruitless % len(_REHEATS)], self._heat_for_width(regions))
        return (thorough if kind == THOROUGH else kind.heat) * (_LAST_HEAT**progress if regions > 1 else 1)

    def _heat_for_width(self, regions: int) -> float:
        """Replacing the worst chains cools the rest, which would then stay near their first plan."""
        chains = self.population // regions
        return min(math.cbrt(chains), _MOST_HEAT_FOR_WIDTH) if chains >= RESAMPLED_FROM else 1

    def _rest_of_cycle(self, number: int) -> tuple[Kind, ...]:
        return self.cycle[max(0, number + 1 - SHORT_FIRST_ANNEALS) % len(self.cycle) :]
