"""What a campaign consists of: instances x algorithm variants x seeds."""

import fnmatch
import glob
import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..backends.choice import thread_count
from ..io.files import StrPath, located, path_of, read_toml
from ..io.json_records import array, record
from ..io.research.catalogue import benchmarks
from ..model.errors import InputError, shown
from ..model.numbers import whole
from ..model.parts import listed
from ..solving.custom import UserCode
from ..solving.job import Job

_MOST_RUNS = 1_000_000


class Trial(NamedTuple):
    """One run. `variant` is the algorithm's name with any swept values."""

    instance: str
    variant: str
    job: Job


@dataclass(frozen=True)
class Campaign:
    """`instances` are paths, benchmark names or globs of either. `seeds` is a list, or N for 1 to N.

    An algorithm is a name, your own function, or "file.py:function". `time_limit` is in seconds for each run.
    `parameters` maps an algorithm's name to its parameters, where a list of values is swept.
    """

    instances: Sequence[str]
    algorithms: Sequence[Any] = ("lns",)
    seeds: int | Sequence[int] = 1
    time_limit: float | None = None
    iterations: int | None = None
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    backend: str = "auto"
    threads: int = 1
    demands: str | None = None

    @classmethod
    def from_toml(cls, path: StrPath) -> "Campaign":
        """From a file whose keys are these fields."""
        with located(path):
            settings = record(read_toml(path), "the file", ("instances",), list(cls.__dataclass_fields__)[1:])
            for key in "instances", "algorithms":
                if not all(isinstance(name, str) for name in array(settings.get(key, []), key)):
                    raise InputError(f"{key}: expected a list of names")
            campaign = cls(**settings)
            campaign.trials()
            return campaign

    def trials(self) -> list[Trial]:
        """Every run, seed by seed, so that a campaign cut short is still a fair comparison."""
        seeds: Any = self.seeds
        if isinstance(seeds, str) or not np.iterable(seeds):
            seeds = range(1, whole(seeds, "seeds", 1, _MOST_RUNS) + 1)
        seeds = list(dict.fromkeys(whole(seed, "a seed") for seed in seeds))
        instances, variants = _matches(self.instances), self._variants()
        if not 0 < len(seeds) * len(instances) * len(variants) <= _MOST_RUNS:
            raise InputError(f"a campaign has from 1 to {_MOST_RUNS:,} runs of instances x algorithms x seeds")
        limits, threads = (self.time_limit, self.iterations), thread_count(self.threads)
        jobs = {
            variant: Job(algorithm, 0, *limits, values, backend=self.backend, threads=threads)
            for variant, (algorithm, values) in variants.items()
        }
        seeded = {(seed, variant): replace(job, seed=seed) for seed in seeds for variant, job in jobs.items()}
        return [
            Trial(name, variant, seeded[seed, variant])
            for seed, name, variant in itertools.product(seeds, instances, jobs)
        ]

    def _variants(self) -> dict[str, tuple[Any, dict[str, Any]]]:
        variants, named = {}, self._named_algorithms()
        parameters = {} if self.parameters is None else self.parameters
        for name in record(parameters, "parameters", (), None):
            if name not in named:
                raise InputError(f"there are parameters for {shown(name)}, which is not among the algorithms")
        for name, algorithm in named.items():
            given = record(parameters.get(name, {}), f"parameters.{name}", (), None)
            swept = {key: values for key, values in given.items() if isinstance(values, list | tuple)}
            for values in itertools.product(*swept.values()):
                point = dict(zip(swept, values))
                variants[" ".join([name, *(f"{k}={v}" for k, v in point.items())])] = (algorithm, given | point)
        return variants

    def _named_algorithms(self) -> dict[str, Any]:
        is_single = isinstance(self.algorithms, str) or callable(self.algorithms)
        named: dict[str, Any] = {}
        for algorithm in [self.algorithms] if is_single else listed(self.algorithms, "algorithms"):
            name = UserCode.of(algorithm).name if callable(algorithm) else algorithm
            if not isinstance(name, str):
                raise InputError(f"algorithms: expected a name or a function, not {shown(algorithm)}")
            if named.setdefault(name, algorithm) != algorithm:
                raise InputError("two of the algorithms have the same name")
        return named


def _matches(patterns: Any) -> list[str]:
    names: list[str] = []
    for given in [patterns] if isinstance(patterns, str | os.PathLike) else listed(patterns, "instances"):
        path_of(given, "each of the instances")
        pattern = os.fspath(given)
        exact = pattern == "example" or os.path.exists(pattern)
        found = [pattern] if exact else fnmatch.filter(benchmarks(), pattern) or sorted(glob.glob(pattern))
        if not found:
            raise InputError(f"no file or benchmark matches {shown(pattern)}")
        names += found
    return list(dict.fromkeys(names))
