"""The settings of one run, and the table of algorithms."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..backends.base import Backend, usable_cores
from ..backends.choice import open_backend, require_backend_name, thread_count
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.numbers import number, whole
from ..model.parts import Vehicle
from ..model.rules import OWN_SEARCH, rules_of
from .custom import UserCode, is_custom
from .parameters import Parameters
from .search import Search

# Imported on demand, so that a run loads only its own solver libraries.
ALGORITHMS = {
    "lns": "lns.Lns",
    "hga": "hga.Hga",
    "msa": "msa.Msa",
    "gails": "gails.Gails",
    "gcm": "gcm.Gcm",
    "mip-flow": "mip.MipFlow",
    "mip-node": "mip.MipNode",
}
_ROWS_FOR_A_CORE = 16
_MOST_ALTERNATIVES = 50


@dataclass(frozen=True)
class Job:
    algorithm: Any = "lns"  # a name. A user's function or "file.py:function" becomes `code` and its name
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    open_depots: tuple[str, ...] = ()
    closed_depots: tuple[str, ...] = ()
    backend: str = "auto"
    threads: int | None = None
    device: int | None = None
    alternatives: int | None = None
    code: UserCode | None = None

    def __post_init__(self) -> None:
        if self.code is None and is_custom(self.algorithm):
            object.__setattr__(self, "code", code := UserCode.of(self.algorithm))
            object.__setattr__(self, "algorithm", code.name)
        if self.code is None and not (isinstance(self.algorithm, str) and self.algorithm in ALGORITHMS):
            known = f"{', '.join(ALGORITHMS)}, or your own as FILE.py:FUNCTION"
            raise InputError(f"the algorithm is one of {known}, not {shown(self.algorithm)}")
        object.__setattr__(self, "seed", whole(self.seed, "the seed", 0, 2**63 - 1))
        if self.iterations is not None:
            object.__setattr__(self, "iterations", whole(self.iterations, "the iteration limit"))
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", number(self.time_limit, "the time limit"))
            if not self.time_limit:
                raise InputError("the time limit must be above 0")
        if self.threads is not None:
            object.__setattr__(self, "threads", thread_count(self.threads))
        require_backend_name(self.backend)
        if self.alternatives is not None:
            object.__setattr__(self, "alternatives", whole(self.alternatives, "alternatives", 1, _MOST_ALTERNATIVES))
            if not self.search_type.compares:
                raise InputError(f"{self.algorithm} cannot search for alternatives; lns can")
        self.loaded_parameters()

    @property
    def search_type(self) -> type[Search]:
        module, name = ("custom.Custom" if self.code else ALGORITHMS[self.algorithm]).split(".")
        return getattr(importlib.import_module(f"..algorithms.{module}", __package__), name)

    def loaded_parameters(self) -> Parameters:
        if self.code:
            return self.code.call_with(self.parameters)
        return self.search_type.parameter_type.load(self.algorithm, self.parameters)

    def as_stored(self, stored: Any) -> "Job":
        """A parameter that is newer than a stored run takes the value that gives the run's old behaviour.

        A retired one takes the stored value, since it makes no other run.
        """
        if not isinstance(stored, dict):
            return self
        kind = self.search_type.parameter_type
        earlier = {name: stored.get(name, value) for name, value in kind.earlier_values().items()}
        retired = {name: stored[name] for name in kind.retired if name in stored}
        return replace(self, parameters={**earlier, **self.parameters, **retired})

    def warn_of_retired_parameters(self) -> None:
        self.search_type.parameter_type.warn_of_retired(self.algorithm, self.parameters)

    def why_not_the_gpu(self) -> str | None:
        """A GPU runs a row at about a tenth of a core's speed, so narrow work is faster on the CPU."""
        width, option = self.search_type.width(self.loaded_parameters(), self.iterations is not None)
        enough = _ROWS_FOR_A_CORE * (self.threads or usable_cores())
        if self.backend != "auto" or self.device is not None or width >= enough:
            return None
        remedy = f"{option}{' ' * (option[-1] != '=')}{enough} or " if option else ""
        return (
            f"{self.algorithm} works on {width} plan{'s' * (width != 1)} at a time, too few to fill a GPU; "
            f"{remedy}--backend cuda would use one"
        )

    def open_backend(self) -> Backend:
        return open_backend(self.backend, self.threads, self.device, self.why_not_the_gpu())

    def recipe(self) -> dict[str, Any]:
        """What decides the result, which the hardware does not."""
        return {
            "algorithm": self.algorithm,
            "seed": self.seed,
            "time_limit": self.time_limit,
            "iteration_limit": self.iterations,
            "parameters": dict(self._stored_parameters),
            "open_depots": list(self.open_depots),
            "closed_depots": list(self.closed_depots),
        }

    @cached_property
    def _stored_parameters(self) -> dict[str, Any]:
        """They are worked out once, since a user's source file and objects may change during the search."""
        return self.loaded_parameters().stored()

    def searched_instance(self, instance: Instance) -> Instance:
        """The instance without the closed depots. The open ones are free, as they are paid for anyway."""
        known = {depot.id for depot in instance.depots}
        for name in *self.open_depots, *self.closed_depots:
            if name not in known:
                raise InputError(f"there is no depot {shown(name)} to force open or closed")
            if name in self.open_depots and name in self.closed_depots:
                raise InputError(f"depot {shown(name)} is forced both open and closed")
        searched = self._with_forced_depots(instance) if self.open_depots or self.closed_depots else instance
        self._require_honoured(searched)
        return searched

    def _require_honoured(self, instance: Instance) -> None:
        rules = rules_of(instance)
        method = OWN_SEARCH if self.code else self.algorithm
        if refused := [rule.wording for rule in rules if method not in rule.honoured_by]:
            able = [name for name in ALGORITHMS if all(name in rule.honoured_by for rule in rules)]
            raise InputError(f"{self.algorithm} cannot honour {' or '.join(refused)}; use one of {', '.join(able)}")

    def _with_forced_depots(self, instance: Instance) -> Instance:
        kept = [node for node, depot in enumerate(instance.depots) if depot.id not in self.closed_depots]
        if not kept:
            raise InputError("every depot is forced closed")
        depots = [instance.depots[node] for node in kept]
        nodes = kept + list(range(instance.num_depots, len(instance.sites)))

        def among_kept(table: Any) -> Any:
            return (
                table
                if table is None or table.matrix is None
                else replace(table, matrix=table.matrix[np.ix_(nodes, nodes)])
            )

        def at_kept(kind: Vehicle) -> Vehicle:
            return replace(
                kind, depots=kind.depots and [name for name in kind.depots if name not in self.closed_depots]
            )

        return replace(
            instance,
            depots=[replace(depot, fixed_cost=0) if depot.id in self.open_depots else depot for depot in depots],
            vehicle=list(map(at_kept, instance.vehicles)),
            distance=among_kept(instance.distance),
            travel_time=among_kept(instance.travel_time),
            _kept_open=self.open_depots,
        )
