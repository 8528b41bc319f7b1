"""What a campaign consists of: instances x algorithm variants x seeds."""

import fnmatch
import glob
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..io.files import StrPath, located, read_toml
from ..io.json_records import array, record
from ..io.research.catalogue import benchmarks
from ..model.errors import InputError, shown
from ..model.numbers import whole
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
        listed = self.seeds if isinstance(self.seeds, list | tuple | range) else None
        seeds = range(1, whole(self.seeds, "seeds", 1, _MOST_RUNS) + 1) if listed is None else listed
        seeds = list(dict.fromkeys(whole(seed, "a seed") for seed in seeds))
        instances, variants = _matches(self.instances), self._variants()
        if not 0 < len(seeds) * len(instances) * len(variants) <= _MOST_RUNS:
            raise InputError(f"a campaign has from 1 to {_MOST_RUNS:,} runs of instances x algorithms x seeds")
        limits, threads = (self.time_limit, self.iterations), whole(self.threads, "threads", 1, 4096)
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
        variants, named = {}, {UserCode.of(one).name if callable(one) else one: one for one in self.algorithms}
        if len(named) < len(set(self.algorithms)):
            raise InputError("two of the algorithms have the same name")
        for name in record(self.parameters, "parameters", (), None):
            if name not in named:
                raise InputError(f"there are parameters for {shown(name)}, which is not among the algorithms")
        for name, algorithm in named.items():
            given = record(self.parameters.get(name, {}), f"parameters.{name}", (), None)
            swept = {key: values for key, values in given.items() if isinstance(values, list | tuple)}
            for values in itertools.product(*swept.values()):
                point = dict(zip(swept, values))
                variants[" ".join([name, *(f"{k}={v}" for k, v in point.items())])] = (algorithm, given | point)
        return variants


def _matches(patterns: Iterable[str]) -> list[str]:
    names = []
    for pattern in map(os.fspath, [patterns] if isinstance(patterns, str) else patterns):
        exact = pattern == "example" or os.path.exists(pattern)
        found = [pattern] if exact else fnmatch.filter(benchmarks(), pattern) or sorted(glob.glob(pattern))
        if not found:
            raise InputError(f"no file or benchmark matches {shown(pattern)}")
        names += found
    return list(dict.fromkeys(names))
