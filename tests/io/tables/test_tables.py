import json
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrpspd_gpu as lrp
from lrpspd_gpu.io.tables.cells import decimal_mark, read_number

CUSTOMERS = "id,x,y,delivery,pickup\n007,1.5,-2,1200.5,3\nCafé,4,0.25,6,0\n"
DEPOTS = "id,x,y,capacity,fixed_cost\nA,0,0,5000,10\n"
EXPECTED = (lrp.Customer("007", 1.5, -2, 1200.5, 3), lrp.Customer("Café", 4, 0.25, 6, 0))
MATRIX = [[0, 1, 2], [3, 0, 4.5], [5, 6, 0]]


@pytest.fixture
def read(tmp_path):
    def from_text(customers=CUSTOMERS, saved_as="utf-8", distances=None, **options):
        (tmp_path / "customers.csv").write_bytes(customers.encode(saved_as))
        (tmp_path / "Depots.CSV").write_text(DEPOTS)
        if distances:
            (tmp_path / "roads").write_text(distances, encoding="utf-8")
        return lrp.read(tmp_path, vehicle_capacity=2000, distances=distances and tmp_path / "roads", **options)

    return from_text


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        CUSTOMERS,
        CUSTOMERS.replace("\n", "\r"),
        CUSTOMERS.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\nid;x;y;delivery;pickup\n007;1,5;-2;1.200,5;3\nCafé;4;0,25;6;0\n",
        "Customers, week 3\n\n Customer ID ,X-Coord,Y,Note,Demand (kg),RETURNS\n,,,\n"
        '007, 1.5 ,−2,"a, b","1,200.5",3\n\nCafé,4,.25,,6,0,,\n',
        "Name|pickup|delivery|ID|y|x\nshop|3|1\xa0200,5|007|-2|1,5\nbar|0|6|Café|0,25|4",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, text, saved_as):
    assert read(text, saved_as).customers == EXPECTED


def test_a_code_page_is_assumed_aloud_or_named(read):
    with pytest.warns(UserWarning, match="Windows-1252.*--encoding"):
        assert read(saved_as="cp1252").customers == EXPECTED
    assert read(CUSTOMERS.replace("Café", "Łódź"), "cp1250", encoding="cp1250").customers[1].id == "Łódź"


def test_an_ambiguous_number_names_the_option_that_settles_it(read):
    text = "id;x;y;delivery;pickup\na;1;2;1.200;0\n"
    with pytest.raises(lrp.InputError, match="customers.csv: row 2, column 'delivery'.*--decimal"):
        read(text)
    assert [read(text, decimal=mark).customers[0].delivery for mark in ".,"] == [1.2, 1200]


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_round_trip(hundredths, marks):
    text = f"{hundredths // 100:,}".replace(",", marks[0]) + f"{marks[1]}{hundredths % 100:02}"
    assert read_number(text, decimal_mark([text]), "")[0] == hundredths / 100


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",6,", ",-6,", "row 3, column 'delivery': -6 is negative"),
        (",6,", ",NaN,", "row 3, column 'delivery'.*not a finite"),
        (",6,", ",1e999,", "row 3, column 'delivery'.*not a finite"),
        ("Café", "007", "row 3, column 'id'.*repeated from row 2"),
        ("Café", "Total", "row 3: 'Total' looks like a row of totals"),
        ("1.5", "1,5", "row 2: it has more cells"),
        (",y,", ",z,", "row 1: there is no y"),
        ("pickup", "deliveries", "row 1.*both mean delivery"),
        ("007", '"007', "row 2: a quotation mark"),
    ],
)
def test_bad_cells_name_file_row_and_column(read, old, new, message):
    with pytest.raises(lrp.InputError, match=f"customers.csv: {message}"):
        read(CUSTOMERS.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        ",A,007,Café\nA,0,1,2\n007,3,0,4.5\nCafé,5,6,0\n",
        "a,007,CAFÉ,id,Remarks\n0,1,2,A,ferry\n3,0,4.5,007,\n5,6,0,Café,\n",
        "Road km\nfrom;Café;A;007\n007;4,5;3;\nA;2;;1\nCafé;-;5;6\n",
        "A\t007\tCafé\nA\t0\t1\t2\n007\t3\t0\t4.5\nCafé\t5\t6\t0\n",
        "Origin,Destination,Distance (km)\nA,007,1\nA,Café,2\n007,A,3\n007,Café,4.5\nCafé,A,5\nCafé,007,6\n",
        json.dumps({"code": "Ok", "distances": [[1000 * value for value in row] for row in MATRIX]}),
    ],
)
def test_every_form_of_road_matrix(read, text):
    assert read(distances=text).distances().tolist() == MATRIX


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,007,Cafe\nA,0,1,2\n007,1,0,2\n", "'Cafe' is not the id"),
        (",A,007\nA,0,1\n007,1,0\n", "from 'A' to 'Café' is missing"),
        (",A,007,Café\nA,0,-1,2\n", "row 2, column '007': -1 is negative"),
        ("from,to,km\nA,007,1\nA,007,2\n", "row 3: this pair already"),
        ("from,to,km\nA,007,1\n007,A,2\nA,Café,1\n007,Café,1\n", "from 'Café' to 'A' is missing"),
        ('{"durations": []}', "annotations=distance"),
        ('{"distances": [[0]]}', "1 rows, but there are 3"),
    ],
)
def test_a_matrix_that_does_not_match_is_refused(read, text, message):
    with pytest.raises(lrp.InputError, match=f"roads: .*{message}"):
        read(distances=text)


def test_a_workbook_keeps_padded_ids_and_reads_its_distances(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Customers": [
            ["Week 3"],
            [],
            ["ID", "Lat", "Lon", "Delivery", "Pickup"],
            [7, 52, 5, 0.1 + 0.2, "1,5"],
            ["b", 51, 4, 1, 0],
        ],
        "Depots": [["id", "lat", "lon", "capacity", "opening cost"], ["A", 50, 3, "unlimited", 9]],
        "Distances": [[None, "A", "007", "b"], *([name, *row] for name, row in zip(["A", "007", "b"], MATRIX))],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Customers"]["A4"].number_format = "000"
    book.save(tmp_path / "network.xlsx")
    with pytest.warns(UserWarning, match="times the straight lines"):
        instance = lrp.read(tmp_path / "network.xlsx", vehicle_capacity=math.inf)
    assert instance.customers[0] == lrp.Customer("007", 5, 52, 0.3, 1.5)
    assert (instance.depots[0].capacity, instance.vehicle.capacity, instance.distances().tolist()) == (
        None,
        None,
        MATRIX,
    )


def test_data_frames_read_like_tables():
    customers = pd.DataFrame([vars(customer) for customer in EXPECTED])
    depots = pd.DataFrame({"x": [0], "y": [0], "Capacity": [9], "Fixed cost": [1]}, index=["A"])
    roads = pd.DataFrame(MATRIX, index=["A", "007", "Café"], columns=["A", "007", "Café"])
    for distances in roads.iloc[::-1], MATRIX:
        instance = lrp.from_frames(customers, depots, vehicle=lrp.Vehicle(9), distances=distances)
        assert (instance.customers, instance.depots[0].id, instance.distances().tolist()) == (EXPECTED, "A", MATRIX)
    with pytest.raises(lrp.InputError, match="customers: row 2, column 'x': the value is missing"):
        lrp.from_frames(customers.assign(x=[1, None]), depots, vehicle=lrp.Vehicle(9))
