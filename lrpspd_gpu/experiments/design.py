"""What a campaign consists of: instances x algorithm variants x seeds."""

import fnmatch
import glob
import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..io.files import StrPath, located, read_toml
from ..io.json_records import array, record
from ..io.research.catalogue import benchmarks
from ..model.errors import InputError, shown
from ..model.numbers import whole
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

    `parameters` maps an algorithm to its parameters, where a list of values is swept.
    """

    instances: Sequence[str]
    algorithms: Sequence[str] = ("lns",)
    seeds: int | Sequence[int] = 1
    time_limit: float | None = None
    iterations: int | None = None
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    backend: str = "auto"
    threads: int = 1
    demands: str | None = None

    @classmethod
    def from_toml(cls, path: StrPath) -> "Campaign":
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
        limits = self.time_limit, self.iterations
        threads = whole(self.threads, "threads", 1, 4096)
        return [
            Trial(instance, variant, Job(algorithm, seed, *limits, values, backend=self.backend, threads=threads))
            for seed, instance, (variant, (algorithm, values)) in itertools.product(seeds, instances, variants.items())
        ]

    def _variants(self) -> dict[str, tuple[str, dict[str, Any]]]:
        variants = {}
        for name in record(self.parameters, "parameters", (), None):
            if name not in self.algorithms:
                raise InputError(f"there are parameters for {shown(name)}, which is not among the algorithms")
        for algorithm in self.algorithms:
            given = record(self.parameters.get(algorithm, {}), f"parameters.{algorithm}", (), None)
            swept = {key: values for key, values in given.items() if isinstance(values, list | tuple)}
            for values in itertools.product(*swept.values()):
                point = dict(zip(swept, values))
                variants[" ".join([algorithm, *(f"{k}={v}" for k, v in point.items())])] = (algorithm, given | point)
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
