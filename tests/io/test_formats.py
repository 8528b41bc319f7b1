import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpspd_gpu as lrp
from lrpspd_gpu.io import files
from lrpspd_gpu.io.instance_json import instance_document
from tests.fleets import ruled
from tests.io.tables.test_tables import CUSTOMERS, DEPOTS
from tests.support import BENCHMARKS, ROOT, awkward, needs_benchmarks, rectangle, timed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLES = {
    "prodhon": "2\n1\n\n0 0 0 0.0\n\n1 1\n1.5 2\n\n10\n\n50\n\n3\n4\n\n70\n\n5\n\n0\n",
    "akca": "2 1 10 5 0\n0 99 1\n1 1 1 3\n2 1.5 2 4\n3 0 0 70 50 9\n",
    "schneider": json.dumps(
        {
            "vehicle_capacity": 10,
            "vehicle_costs": 5,
            "depots": [{"x": 0, "y": 0, "capacity": 50, "costs": 70}],
            "customers": [{"x": 1, "y": 1, "demand": 3}, {"x": 1.5, "y": 2, "demand": 4}],
        }
    ),
    "vrplib": "NAME : a\nTYPE : CVRP\nDIMENSION : 3\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 1.5 2\nDEMAND_SECTION\n1 0\n2 3\n3 4\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "vrpspd": "TYPE : VRPSPD\nDIMENSION : 3\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\nPICKUP_AND_DELIVERY_SECTION\n"
    "1 0 0 999 0 0 0\n2 0 0 999 0 8 3\n3 0 0 999 0 1 4\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "solomon": "T\n\nVEHICLE\nNUMBER CAPACITY\n2 10\n\nCUSTOMER\nCUST NO. X Y\n"
    "0 0 0 0 0 99 0\n1 3 4 3 5 9 2\n2 0 2 4 0 50 2\n",
    "cordeau": "6 2 2 1\n40 10\n1 3 4 2 3 1 1 1 5 9\n2 0 2 2 4 1 1 1 0 50\n3 0 0 0 0 0 0 0 99\n",
    "fleet": json.dumps(instance_document(timed())),
    "native": json.dumps(instance_document(rectangle())),
}


def read_text(folder, text):
    (folder / "sample").write_text(text, encoding="utf-8")
    return lrp.read(folder / "sample")


@pytest.mark.parametrize(
    ("name", "distances"),
    [("prodhon", [142, 250]), ("akca", [2, 3]), ("schneider", [142, 250]), ("vrplib", [1, 3]), ("vrpspd", [1, 2])],
)
def test_formats_are_recognised_and_rounded_by_their_own_rule(tmp_path, name, distances):
    instance = read_text(tmp_path, SAMPLES[name])
    assert [customer.delivery for customer in instance.customers] == [3, 4] and instance.vehicle.capacity == 10
    assert instance.distances()[0, 1:].tolist() == distances


def test_barreto_files_find_each_other_and_need_a_vehicle_capacity(tmp_path):
    (tmp_path / "ACli2").write_text("1 3 4 5.0\n2 1 1 2\n")
    (tmp_path / "ADep2").write_text("1 0 0 50 7 0.74\n")
    with pytest.raises(lrp.InputError, match="--vehicle-capacity"):
        lrp.read(tmp_path / "ACli2")
    for instance in (
        lrp.read(tmp_path / "ACli2", vehicle_capacity=9),
        lrp.read(customers=tmp_path / "ACli2", depots=tmp_path / "ADep2", vehicle_capacity=9),
    ):
        assert instance.depots == (lrp.Depot("D1", 0, 0, 50, 7),) and instance.customers[0].delivery == 5


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("cordeau", "6 2 2 1", "1 2 2 1", "periodic VRP"),
        ("solomon", "5 9", "9 5", "line 10: .*closes at 5, before"),
        ("fleet", '"depots": ["A"]', '"depots": ["Z"]', "vehicle 'van': there is no depot 'Z'"),
        ("fleet", '"travel_time": {"speed": 2}, ', "", "--speed"),
        ("vrplib", "CAPACITY", "STOPS : 3\nCAPACITY", "'STOPS'.*not modelled"),
        ("vrplib", "2 1 1", "7 1 1", "line 8: expected node 2"),
        ("vrplib", "N : 3", "N : 99999999", "limit"),
        ("akca", "5 0\n", "5 2\n", "cost per unit"),
        ("prodhon", "2\n1\n", "999999999\n1\n", "limit"),
        ("prodhon", "\n3\n", "\n-3\n", "line 13, a demand: -3 is negative"),
        ("prodhon", "5\n\n0\n", "5\n", "ends after line"),
        ("native", '"pickup": 7', '"pickup": 7, "due": 9', "customers, entry 2: 'due' is not modelled"),
        ("native", '"version": 1', '"version": 3', "version 3"),
        ("native", '"pickup": 7', '"pickup": NaN', "'q', pickup"),
        ("native", '"q"', '"p"', "repeated"),
        ("native", '"pickup": 7', '"pickup": 7, "pickup": 1', "twice"),
        ("native", '"rectangle"', "[" * 10**5, "nested"),
        ("native", '"metric": "euclidean"', '"matrix": [[0]]', "1 rows, but there are 5"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_or_unmodelled_input_is_refused_by_name(tmp_path, name, old, new, message):
    assert old in SAMPLES[name]
    with pytest.raises(lrp.InputError, match=f"sample: .*{message}"):
        read_text(tmp_path, SAMPLES[name].replace(old, new))


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(lrp.InputError, match="larger than the limit"):
        read_text(tmp_path, SAMPLES["akca"])


PIECES = [
    "",
    "\n",
    " ",
    ",",
    ";",
    '"',
    "-",
    "1e999",
    "nan",
    "9" * 30,
    "0",
    "1.5",
    "[",
    "]",
    "{}",
    "[]",
    "null",
    "true",
    ":",
    "é",
    "\0",
    "x",
    "EOF",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=3)


def damaged(text, edits):
    for share, length, piece in edits:
        text = text[: int(share * len(text))] + piece + text[int(share * len(text)) + length :]
    return text


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=200)
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, name, edits):
    try:
        assert (read_text(tmp_path, damaged(SAMPLES[name], edits)).distances() >= 0).all()
    except lrp.InputError as error:
        assert "sample" in str(error)


TABLES = {
    "customers.csv": CUSTOMERS,
    "depots.csv": DEPOTS,
    "distances.csv": ",A,007,Café\nA,0,1,2\n007,3,0,4\nCafé,5,6,0\n",
}


@settings(max_examples=400)
@given(name=st.sampled_from(list(TABLES)), edits=EDITS)
def test_damaged_tables_are_read_or_refused_by_name(tmp_path, name, edits):
    for file, text in TABLES.items():
        (tmp_path / file).write_text(damaged(text, edits) if file == name else text, encoding="utf-8")
    try:
        assert (lrp.read(tmp_path, vehicle_capacity=9).distances() >= 0).all()
    except lrp.InputError as error:
        assert str(tmp_path) in str(error)


@given(edits=EDITS)
def test_a_damaged_solution_is_checked_or_refused(tmp_path, edits):
    (tmp_path / "plan").write_text(
        damaged('{"routes": [{"depot": "A", "customers": ["p", "r", "q"]}]}', edits), encoding="utf-8"
    )
    with contextlib.suppress(lrp.InputError):
        assert lrp.check(rectangle(), lrp.read_solution(tmp_path / "plan")).cost >= 0


@pytest.mark.parametrize(
    "make",
    [
        rectangle,
        timed,
        lambda: ruled(2),
        lambda: awkward(1),
        lambda: lrp.read("example"),
        lambda: lrp.generate(9, 2),
        lambda: lrp.generate(1001, 2),
    ],
)
def test_native_json_round_trips(tmp_path, make):
    instance = make()
    lrp.write_instance(instance, tmp_path / "a.json")
    again = lrp.read(tmp_path / "a.json")
    assert (again.name, again.sites, again.vehicle) == (instance.name, instance.sites, instance.vehicle)
    assert (again.min_depots, again.max_depots, bool(again.travel_time)) == (
        instance.min_depots,
        instance.max_depots,
        bool(instance.travel_time),
    )
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 1 + bool(instance.travel_time)
    assert np.array_equal(again.distances(), instance.distances())


def test_the_example_is_the_spreadsheet_example():
    assert lrp.read("example").sites == lrp.read(ROOT / "data/bottling", vehicle_capacity=120).sites


@needs_benchmarks
def test_every_public_file_is_read():
    paths = [path for path in BENCHMARKS.glob("*/**/*") if path.is_file() and path.suffix != ".sol"]
    paths = [path for path in paths if "depots-files" not in path.parts and path.stem not in ("Antwerp1", "Leuven1")]
    assert len(paths) > 50
    for path in paths:
        assert lrp.read(path, vehicle_capacity=100 if "Cli" in path.name else None).num_customers >= 8
    assert lrp.read(BENCHMARKS / "barreto/instances-prodhon-format/coordOr117.dat").customers[0].x == 1272


def test_a_large_matrix_of_short_decimals_round_trips(tmp_path):
    roads = np.random.default_rng(0).integers(1, 999, (320, 320)) / 10
    roads[5, 7], roads[6, 7] = np.inf, 1 / 3
    instance = lrp.from_arrays(delivery=[1] * 319, depot_costs=[1], distances=roads, vehicle=lrp.Vehicle(9))
    lrp.write_instance(instance, tmp_path / "a.json")
    assert np.array_equal(lrp.read(tmp_path / "a.json").distances(), instance.distances())
