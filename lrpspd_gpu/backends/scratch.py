"""How much scratch one worker of each kernel needs: a CPU thread, or a warp."""

from collections.abc import Collection
from typing import Any

import numpy as np

from . import structs as s
from .structs import Space, ints, longs


class Scratch:
    def __init__(self, depots: int, nodes: int, arc_type: type = np.int32, load_type: type = np.int32) -> None:
        self._load_type = load_type
        self._depots, self._nodes = m, _ = depots, nodes
        n = nodes - depots
        self._width, slots = 2 * n, nodes + n
        self.tours = s.Tours._make([*[ints(n + 1)] * 4, ints(nodes), ints(m), *[longs(n + 1)] * 2, *[longs(m)] * 2])
        self.search_plan = self.plan(2 * n + m)
        self.merges = s.Merges(longs(n + 1), ints(n + 1), ints(n + 1), ints(n + 1))
        self.clusters = s.Clusters._make([ints(n), ints(nodes), ints(n + 1), ints(n), *[longs(n)] * 3, longs(m)])
        indices = [*[ints(slots)] * 6, ints(n), ints(4 * n), ints(m), ints(m)]
        by_slot = [Space(arc_type, slots), *[Space(load_type, slots)] * 4, longs(slots)]
        self.chain = s.Chain._make([*indices, *by_slot, longs(n), *[longs(m)] * 3, longs(10)])

    def tally(self, width: int, lanes: int) -> s.Tally:
        """The CPU scores `lanes` rows at once. A warp has no tile."""
        totals, routes = self._depots * max(1, lanes), ints(lanes * (width // 2 + 2))
        tile = ints(lanes * (3 * lanes + 2)), routes, routes, routes, longs(lanes**2)
        return s.Tally(Space(np.int8, self._nodes * max(1, lanes)), longs(totals), longs(totals), ints(totals), *tile)

    def plan(self, width: int, lanes: int = 0) -> s.Plan:
        """The CPU scores `lanes` moves at once."""
        m = self._depots
        indices, loads = [*[ints(width)] * 6, ints(self._nodes), ints(m)], [Space(self._load_type, width)] * 7
        return s.Plan._make([*indices, *loads, longs(m), longs(m), ints(lanes * (7 + m + 4 * width))])

    def trail(self, width: int) -> s.Trail:
        return s.Trail(ints(width), ints(width), ints(self._nodes), ints(self._depots), longs(9 * (width + 1)))

    def trails(self, stride: int) -> s.Trails:
        line = ints(self._width)
        return s.Trails(line, line, line, line, ints(self._width * stride), longs(self._width))

    def typical(self, kinds: Collection[str]) -> list[Any]:
        """The scratch of the named kinds, for routes of about five customers."""
        every = self.tally(0, 0), self.tours, self.search_plan, self.merges, self.clusters, self.chain
        return [
            spaces
            for spaces in (*every, self.trail(self._nodes * 6 // 5), self.trails(7))
            if type(spaces).__name__ in kinds
        ]
