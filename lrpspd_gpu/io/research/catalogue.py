"""The named benchmarks and their reference values. For reports and tests: no solver reads these."""

import csv
import re
from functools import cache
from typing import NamedTuple

from ...model.paths import bundled


class Benchmark(NamedTuple):
    file: str
    vehicle_capacity: int | None = None
    best_known: float | None = None


def reference_table(name: str) -> list[dict[str, str]]:
    with open(bundled("data") / "reference" / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def checksums() -> dict[str, str]:
    lines = (bundled("data") / "SHA256SUMS").read_text(encoding="utf-8").splitlines()
    return {file: digest for digest, file in map(str.split, lines)}


@cache
def benchmarks() -> dict[str, Benchmark]:
    found = {}
    for file in checksums():
        if match := re.fullmatch(r"(schneider|akca)/instances/(.+?)(\.json)?", file):
            found[f"{match[1]}/{match[2]}"] = Benchmark(file)
    for row in reference_table("related") + reference_table("lrpspd"):
        # Dethloff's costs are published in ten-thousands of the files' unit.
        best = float(row["best_known"]) * (10_000 if "/DETHLOFF/" in row["file"] else 1)
        found[row["instance"]] = Benchmark(row["file"], int(row["vehicle_capacity"] or 0) or None, best)
    return found


def best_known(name: str) -> float | None:
    return benchmarks()[name].best_known if name in benchmarks() else None
