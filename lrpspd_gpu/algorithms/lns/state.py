"""All that changes during a run of `lns`, and the form in which a checkpoint stores it."""

import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from ...solving.run import Run
from .chains import Chains
from .effort import Effort
from .rounds import Entrant
from .routes import padded
from .settings import Tuning
from .stage import Annealing, Stage

_COMPOUND_FIELDS = ("stage", "effort", "annealing", "entrants")  # the others are stored as they are


@dataclass(kw_only=True)
class LnsState:
    """A set of depots is a mask, and several sets are the rows of an array."""

    stage: Stage = Stage.RACE
    effort: Effort
    annealing: Annealing = field(init=False)  # the chains at work, once the search has started
    plan: np.ndarray  # the route row that is annealed by regions
    offered_cost: float = math.inf  # of what the chains had found when they were last asked

    # Anneals by regions
    anneals: int = 0  # that have begun
    fruitless_anneals: int = 0  # thorough ones in a row that gained nothing

    # The race and the trials
    round: int = 0
    entrants: list[Entrant] = field(default_factory=list)  # of that round, one for each task of the chains
    tried: np.ndarray  # the sets that have entered the race or, later, a trial against the incumbent
    rivals: np.ndarray  # the sets that came close, and have a place in the next trial

    # The race
    explored_leaders: np.ndarray  # the sets whose neighbours have been invited
    is_race_waiting: bool = False  # for a first feasible plan

    # The trials
    incumbent: np.ndarray  # the best plan's set when the last trial was due
    is_settled: bool = False  # no set came near the incumbent
    is_patient: bool = False  # anneals no longer gain, so other sets get more of a chance
    trial_share: float = 0.0  # of the run, that all trials have taken

    @classmethod
    def before_the_start(cls, depots: int, effort: Effort) -> "LnsState":
        return cls(
            effort=effort,
            plan=padded([], 0),
            tried=np.zeros((0, depots), bool),
            rivals=np.zeros((0, depots), bool),
            explored_leaders=np.zeros((0, depots), bool),
            incumbent=np.zeros(depots, bool),
        )

    def stored(self) -> dict[str, Any]:
        """Flattens the state into numbers, strings and NumPy arrays."""
        annealing = self.annealing
        return {
            **{name: getattr(self, name) for name in _plain_fields()},
            **asdict(self.effort),
            **annealing.chains.state(),
            "stage": self.stage.value,
            "annealing": [annealing.start, annealing.end, annealing.hot, annealing.cold],
            "entrants.depots": np.array([entrant.depots for entrant in self.entrants]),
            "entrants.plan": np.array([entrant.plan for entrant in self.entrants]),
            "entrants.focus": np.array([entrant.focus for entrant in self.entrants]),
        }

    @classmethod
    def restored(cls, run: Run, tuning: Tuning, stored: dict[str, Any]) -> "LnsState":
        """Rebuilds a state from what `stored` made of it, and puts its chains on the run's device.

        A field that is newer than the checkpoint takes its default.
        """
        entrants = zip(stored["entrants.depots"], stored["entrants.plan"], stored["entrants.focus"])
        state = cls(
            stage=Stage(stored["stage"]),
            effort=Effort(**{each.name: stored[each.name] for each in fields(Effort)}),
            entrants=[Entrant(depots, plan, focus) for depots, plan, focus in entrants],
            **{name: stored[name] for name in _plain_fields() if name in stored},
        )
        start, end, hot, cold = stored["annealing"].tolist()
        state.annealing = Annealing(Chains.from_state(run, tuning, stored), start, end, hot, cold)
        return state


def _plain_fields() -> list[str]:
    return [each.name for each in fields(LnsState) if each.name not in _COMPOUND_FIELDS]
