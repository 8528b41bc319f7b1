"""Small files shaped like a company's own, each with its right result."""

import json
import re

import pytest

from tests.support import CASES

USUAL = {"id": list("ABC"), "delivery": [32, 15, 16], "pickup": [30, 12, 13], "depots": list("PQ")}
USUAL |= {"capacity": [520, 420], "fixed_cost": [310, 230]}
TWO = {"id": list("AB"), "delivery": [32, 15], "pickup": [30, 12]}
ONE_DEPOT = {"depots": ["P"], "capacity": [520], "fixed_cost": [310]}
# What the command says, and where the instance differs from the usual one.
READ = {
    "blank-pickup": ("warning: .*1 empty cell in column 'pickup'", {"pickup": [30, 0, 13]}),
    "cap-postcode": ("not used: 'CAP'", {"capacity": [40, 40]}),
    "cost-per-crate": ("fixed_cost = 'Daily rent'", {}),
    "currency-code": ("costs in EUR", {}),
    "currency-dash": ("costs in EUR", {}),
    "degrees-in-xy": ("warning: .*look like degrees.*--column lon=X --column lat=Y", {}),
    "delivery-weekday": ("delivery = 'Demand .crates.'", {}),
    "drop-is-sequence": ("not used: 'Drop'", {}),
    "extra-latest-order": ("not used: 'Latest order date'", {}),
    "extra-trucks": ("max_distance = 'Max km per route'", {"fleet": [(1, ["P"], 50), (1, ["Q"], 50)]}),
    **{f"headers-{name}": ("Depots: ", {}) for name in ("company", "company2", "de", "fr", "id-unknown", "nl", "tr")},
    "hidden-old-sheet": ("not used .*'Customers .2.'", {"delivery": [1, 15, 16], "pickup": [1, 12, 13]}),
    "hidden-rows": ("warning: .*1 hidden row is included", {}),
    "matrix-more-sites": ("matrix that are not used: 'C'", TWO | {"from P": [0, 50, 9, 40]}),
    "matrix-sheet-name": ("Distances: .*'Road distances'", {"from P": [0, 50, 9, 40, 60]}),
    "matrix-triangle": ("symmetric", {"from last": [60, 25, 55, 44, 0]}),
    "matrix-zero-gap": ("warning: .*from 'A' to 'C' is 0 although", {}),
    "note-bottom": ("Row 6 skipped, as a note", {}),
    "pairs-metres": ("in m", {"from P": [0, 50, 9, 40, 60]}),
    "sheet-copy-wins": ("not used .*'Customers .old.'", {}),
    "sheet-names-year": ("'Customers 2026'", {}),
    "swapped-one": ("warning: .*'B' is 6,712 km .* swapped", {}),
    "total-autosum-xy": ("Row 5 skipped, as totals", {}),
    "total-de": ("Row 5 skipped, as totals", {}),
    "two-row-header": ("rows 1 and 2", {}),
    "type-column-both-flags": ("tells depots", TWO | ONE_DEPOT),
    "type-column-xlsx": ("tells depots", TWO | ONE_DEPOT),
    "units-disagree": ("loads in kg", {"capacity": [40_000, 40_000]}),
    "units-in-cells": ("loads in crates", {}),
    "xlsx-side-note": ("skipped, as a note: 'checked by Jan'", {}),
    "zero-geocode": ("warning: .*'B' at 0, 0", {}),
}
REFUSED = {
    "address-only": "addresses are not looked up",
    "error-id": "cell A2 holds the error '#N/A'",
    "extra-opening-hours": "--speed",
    "formula-no-value": "cell E2 has no saved value",
    "formula-row": "cell A3 has no saved value(.|\n)*cell E3",
    "point-coords-german-thousands": "'1.200 €' could have .*--decimal",
    "returns-percent": "a percentage is not an amount",
}
COSTS = {
    "depots-only-coordinates": 600,
    "no-road": 22,
    "ors-km": 16,
    "osrm-order": 14,
    "osrm-unused-cell": 14,
    "other-replies": 16,
    "pairs-i-j": 10,
    "triangle-zeros": 21,
    "vrplib-eof-in-comment": 20,
    "vrplib-linehaul": 20,
    "vrplib-matrix-dropped": 600,
    "vrplib-triangles": 12,
}
NO_PLAN = {
    "limit-columns": "customer 'A' is farther.*'MaxDistance'",
    "osrm-all-zero": "every distance is 0",
    "two-echelon-message": "two-echelon",
    "vrplib-depot-number": "node 8 is not from 1 to 3",
    "vrplib-tsp": "TYPE 'TSP'",
}

pytestmark = pytest.mark.filterwarnings("default::UserWarning")


def source(folder):
    if (sites := folder / "sites.csv").exists():
        return "--customers", sites, "--depots", sites
    return [next((file for file in folder.iterdir() if file.suffix in (".xlsx", ".vrp", ".dat")), folder)]


def convert(lrpspd, name, *options):
    return lrpspd("convert", *source(CASES / "tables" / name), "--vehicle-capacity", 120, "-o", "out.json", *options)


def facts(path):
    document = json.loads(path.read_text())
    found = {key: [site[key] for site in document["customers"]] for key in ("id", "delivery", "pickup")}
    found |= {key: [site[key] for site in document["depots"]] for key in ("capacity", "fixed_cost")}
    matrix, fleet = document["distance"].get("matrix", [None]), document.get("vehicles", [])
    found["fleet"] = [(kind.get("count"), kind.get("depots"), kind.get("max_distance")) for kind in fleet]
    return found | {"depots": [site["id"] for site in document["depots"]], "from P": matrix[0], "from last": matrix[-1]}


def test_every_case_of_tables_is_listed():
    assert {folder.name for folder in (CASES / "tables").iterdir()} == {*READ, *REFUSED}


@pytest.mark.parametrize("name", READ)
def test_read(lrpspd, tmp_path, name):
    (status, _, said), (pattern, differences) = convert(lrpspd, name), READ[name]
    assert status == 0 and re.search(pattern, said), said
    assert (USUAL | differences).items() <= facts(tmp_path / "out.json").items()


@pytest.mark.parametrize("name", REFUSED)
def test_refused(lrpspd, name):
    status, _, said = convert(lrpspd, name)
    assert status == 2 and re.search(REFUSED[name], said), said


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("extra-opening-hours", ["--speed", 30], '"window": [480, 600]'),
        ("point-coords-german-thousands", ["--decimal", ","], '"fixed_cost": 1200'),
        ("returns-percent", ["--column", "pickup="], '"pickup": 0'),
        ("degrees-in-xy", ["--column", "lon=X", "--column", "lat=Y"], "haversine"),
        ("hidden-old-sheet", ["--sheet", "customers=Customers (2)"], '"delivery": 32'),
    ],
)
def test_the_printed_option_settles_it(lrpspd, tmp_path, name, options, expected):
    assert convert(lrpspd, name, *options)[0] == 0 and expected in (tmp_path / "out.json").read_text()


@pytest.mark.parametrize("name", [*COSTS, *NO_PLAN])
def test_plans(lrpspd, name):
    given = source(CASES / "plans" / name)
    status, printed, said = lrpspd("solve", *given, *["--vehicle-capacity", 10] * given[0].is_dir(), "--iterations", 5)
    if name in COSTS:
        assert status == 0 and float(re.search("^Cost (\\S+)", printed, re.MULTILINE)[1]) == COSTS[name]
    else:
        assert status == 2 and re.search(NO_PLAN[name], said), said
