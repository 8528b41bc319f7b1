"""The kinds of fault in company files, on other files than the cases."""

import datetime
import json
import math

import openpyxl
import pytest

import lrpspd_gpu as lrp

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROWS = "A;52,08;5,08;32;30\nB;52,19;5,36;15;12\n"
CUSTOMERS, DEPOTS = "id;lat;lon;delivery;pickup\n" + ROWS, "id;lat;lon;capacity;fixed cost\nP;52,03;5,09;520;310\n"


@pytest.fixture
def read(tmp_path):
    def from_texts(customers=CUSTOMERS, depots=DEPOTS, files=(), **options):
        for name, text in {"customers.csv": customers, "depots.csv": depots, **dict(files)}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return lrp.read(tmp_path, **{"vehicle_capacity": 100} | options)

    return from_texts


def with_column(text, header, *cells):
    return "".join(f"{line};{cell}\n" for line, cell in zip(text.splitlines(), [header, *cells]))


def amounts(instance):
    return [(c.id, c.delivery, c.pickup) for c in instance.customers]


@pytest.mark.parametrize(
    "header",
    [
        "Kunden-Nr;Geogr. Breite;Geogr. Länge;Tagesbedarf (Kisten);Rücknahmemenge (Kisten)",
        "Kundennummer;Breitengrad;Laengengrad;Auslieferung kg;Abholung kg",
        "N° client;Latitude;Longitude;Quantité à livrer;Quantité à collecter",
        "Código de cliente;Latitud;Longitud;Cantidad a entregar;Devoluciones",
        "Klantnummer;Lat;Lon;Te leveren kratten;Retouren",
        "Müşteri Kodu;Enlem;Boylam;Teslimat Miktarı;İade Miktarı",
        "StoreID;GPS_LAT;GPS_LON;DeliveryQty;PickUpQty",
        "Ship-to;Latitude (WGS84);Longitude (WGS84);Avg. demand per day;No. of crates returned",
        "custid;lat;lng;dropoff;pickedup",
    ],
)
def test_headers_are_read_by_their_words(read, header):
    assert amounts(read(f"{header}\n{ROWS}")) == [("A", 32, 30), ("B", 15, 12)]


@pytest.mark.parametrize(
    "header",
    [
        "Delivery day",
        "Liefertag",
        "Delivery postcode",
        "Delivery no",
        "Return date",
        "Order number",
        "Demand last year",
        "Sales (EUR)",
    ],
)
def test_a_header_that_only_shares_a_word_is_not_the_field(read, header):
    instance = read(with_column(CUSTOMERS, header, 7, 3))
    assert amounts(instance) == [("A", 32, 30), ("B", 15, 12)] and f"  Columns not used: {header!r}" in instance.notes


@pytest.mark.parametrize(
    ("header", "cells", "message", "columns"),
    [
        ("Demand", (7, 3), "both mean delivery; choose with --column delivery=delivery or", {"delivery": "delivery"}),
        (
            "Max vehicle size",
            (7, 3),
            "rule that is not modelled.*'ignore=Max vehicle size'",
            {"ignore": "Max vehicle size"},
        ),
        ("Allowed depots", ("P", "P"), "rule that is not modelled", {"ignore": ["Allowed depots"]}),
        ("Rampe", ("08:00-09:00", "10:00-12:00"), "rule", {"ignore": "rampe"}),
    ],
)
def test_a_rival_or_a_rule_is_refused_until_an_option_settles_it(read, header, cells, message, columns):
    with pytest.raises(lrp.InputError, match=message):
        read(text := with_column(CUSTOMERS, header, *cells))
    assert amounts(read(text, columns=columns))[0] == ("A", 32, 30)


def test_an_unused_column_that_could_be_the_missing_one_is_asked_about(read):
    with pytest.raises(lrp.InputError, match="--column pickup=Pfand, or with --column pickup= for none"):
        read(text := CUSTOMERS.replace("pickup", "Pfand"))
    assert [read(text, columns={"pickup": name}).customers[0].pickup for name in ("Pfand", "")] == [30, 0]
    with pytest.raises(lrp.InputError, match="no table .* has a column 'Pfund'"):
        read(columns={"pickup": "Pfund"})


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("€ 1.200,50", 1200.5),
        ("1 200,5 EUR", 1200.5),
        ("$310", 310),
        ("1,5 kEUR", 1500),
        ("310,– €", 310),
        ("-", 0),
        ("₺45", 45),
    ],
)
def test_money_in_cells(read, cell, value):
    assert read(depots=DEPOTS.replace("310", cell)).depots[0].fixed_cost == value


@pytest.mark.parametrize("cell", ["ca. 30", "30%", "<5", "12 EUR", "3 or 4", "#DIV/0!", "2026-11-03", "(5)"])
def test_a_cell_that_is_no_plain_amount_is_refused(read, cell):
    with pytest.raises(lrp.InputError, match="row 2, column 'pickup'"):
        read(CUSTOMERS.replace(";30", f";{cell}"))


def test_units_convert_or_are_refused(read):
    assert amounts(read(CUSTOMERS.replace("32;30", "1,2 t;30 kg").replace("15;12", "500 kg;1 kg")))[1][1:] == (
        0.5,
        0.001,
    )
    with pytest.raises(lrp.InputError, match="in pallets, but column 'delivery .crates.' is in crates"):
        read(CUSTOMERS.replace("delivery", "delivery (crates)"), DEPOTS.replace("capacity", "capacity (pallets)"))


@pytest.mark.parametrize(
    "row", ["Toplam;;;47;42", ";;;47;42", "Alle Filialen;;;47;42", "Source: the ERP, March;;;;", ";;;;;checked"]
)
def test_totals_and_notes_are_skipped_and_listed(read, row):
    instance = read(f"{CUSTOMERS}{row}\n")
    assert len(instance.customers) == 2 and any("Row 4 skipped" in line for line in instance.notes)


def test_no_customer_is_taken_for_a_total_or_a_note(read):
    assert amounts(read(f"{CUSTOMERS}Total Station;52;5;3;4\nE;52;5,2;50;46\n"))[2:] == [
        ("Total Station", 3, 4),
        ("E", 50, 46),
    ]
    with pytest.raises(lrp.InputError, match="row 4, column 'lat': the value is missing"):
        read(f"{CUSTOMERS}C;;;;\n")


def test_all_faults_come_at_once_up_to_a_screenful(read):
    with pytest.raises(lrp.InputError) as caught:
        read(CUSTOMERS + "".join(f"C{k};52;5;x;1\n" for k in range(5)), DEPOTS.replace("520", "-1"))
    assert len(str(caught.value).splitlines()) == 6 and "depots.csv: row 2" in str(caught.value)
    with pytest.raises(lrp.InputError, match="and 80 more faults"):
        read(CUSTOMERS + "".join(f"C{k};52;5;x;1\n" for k in range(100)))


@pytest.mark.parametrize(
    ("header", "cell", "window"),
    [
        ("Zeitfenster", "8:00-10:30", (480, 630)),
        ("Créneau de livraison", "8h - 10h30", (480, 630)),
        ("Openingstijden", "08.00 tot 10.30", (480, 630)),
        ("Delivery window", "2-4 pm", (840, 960)),
        ("time window", "480-630", (480, 630)),
        ("Opening hours", "before 12:00", (0, 720)),
        ("Open;Close", "08:00;24:00", (480, 1440)),
        ("Earliest;Latest", "480;630", (480, 630)),
        ("von (h);bis (h)", "8;10,5", (480, 630)),
        ("tw_start;tw_end", "0800;1030", (480, 630)),
    ],
)
def test_windows(read, header, cell, window):
    instance = read(with_column(CUSTOMERS, header, cell, ""), speed=60)
    assert [site.window for site in instance.customers] == [window, None] and instance.travel_time.speed == 1


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("window", "08:00-12:00, 14:00-18:00", "not one time window"),
        ("start;end", "8;17", "hours or minutes"),
        ("window", "22:00-06:00", "closes before"),
        ("window", "800-1700", "1700 could be a clock time or minutes"),
        ("start;end", "830;1700", "1700 could be a clock time or minutes"),
    ],
)
def test_unclear_windows_are_refused(read, header, cell, message):
    with pytest.raises(lrp.InputError, match=message):
        read(with_column(CUSTOMERS, header, cell, cell), speed=60)


@pytest.mark.parametrize(
    ("header", "cells", "windows"),
    [
        ("window", ("0800-1030", "1300-1700"), [(480, 630), (780, 1020)]),
        ("window", ("0800-1030", "930-1700"), [(480, 630), (570, 1020)]),
        ("start;end", ("0800;1030", "930;1700"), [(480, 630), (570, 1020)]),
        ("window", ("10-20", "30-90"), [(10, 20), (30, 90)]),
        ("window", ("10-20", "8:30-9:00"), [(600, 1200), (510, 540)]),
        ("window (min)", ("10-20", "800-1700"), [(10, 20), (800, 1700)]),
        ("window (min)", ("10-20", "5-15"), [(10, 20), (5, 15)]),
        ("window (s)", ("3600-7200", "60-90"), [(60, 120), (1, 1.5)]),
        ("Opening hours", ("480-630", "any"), [(480, 630), None]),
    ],
)
def test_plain_numbers_mean_the_same_in_a_whole_column(read, header, cells, windows):
    assert [site.window for site in read(with_column(CUSTOMERS, header, *cells), speed=6000).customers] == windows


def test_plain_numbers_that_may_be_clock_times_are_questioned(read):
    with pytest.raises(lrp.InputError, match="row 2.*mixes clock times"):
        read(with_column(CUSTOMERS, "window", "8:00-9:00", "930-1100"), speed=60)
    with pytest.warns(UserWarning, match="1100 could be a clock time or minutes"):
        read(with_column(CUSTOMERS, "window", "800-900", "930-1100"), speed=60)
    with pytest.warns(UserWarning, match="30 could be hours"):
        read(with_column(CUSTOMERS, "window", "8-12", "22-30"), speed=6000)


def at_point(read, header, cell):
    (customer,) = read(f"id;{header};delivery\nA;{cell};3\n", f"id;{header}\nP;{cell}\n").customers
    return customer.x, customer.y


@pytest.mark.parametrize(
    ("header", "cell", "point"),
    [
        ("GPS", "52.5, 4.25", (4.25, 52.5)),
        ("GPS", "\u221233.5, \u221270.5", (-70.5, -33.5)),
        ("GPS", "lng: 4.25, lat: 52.5", (4.25, 52.5)),
        ("GPS", "4.25E 52.5N", (4.25, 52.5)),
        ("GPS", "POINT (4.25 52.5)", (4.25, 52.5)),
        ("lon, lat", "4.25, 52.5", (4.25, 52.5)),
    ],
)
def test_both_degrees_in_one_cell(read, header, cell, point):
    assert at_point(read, header, cell) == point


@pytest.mark.parametrize("cell", ["33.5 s, 70.5 w", "40.4 N, 3.7 O", "52.5-4.25", "151.2, -33.8"])
def test_unclear_degrees_in_one_cell_are_refused(read, cell):
    with pytest.raises(lrp.InputError, match="row 2, column 'GPS'"):
        at_point(read, "GPS", cell)


def test_a_workbook_with_a_fleet_and_excel_times(tmp_path):
    sheets = {
        "Kunden": [
            ["Nr", "Name", "X", "Y", "Bedarf (kg)", "Leergut", "von", "bis", "Standzeit"],
            [7, "Bäcker", 3, 4, 5, 1, datetime.time(8), datetime.time(9, 30), datetime.time(0, 10)],
        ],
        "Lager": [["Lager", "X", "Y", "Kapazität", "Miete"], ["Nord", 0, 0, 50, 9], ["Süd", 1, 1, 50, 9]],
        "Fahrzeuge": [
            ["Typ", "Nutzlast (t)", "Fixkosten", "Kosten pro km", "Anzahl", "Lager", "Max. Dauer", "Max Stopps"],
            ["Sprinter", 1.2, 80, 0.5, 3, "nord, Süd", datetime.timedelta(hours=8.5), 20],
            ["LKW", "unbegrenzt", 200, 1.1, None, None, None, None],
        ],
        "Fahrzeiten (s)": [[None, "Nord", "Süd", 7], ["Nord", 0, 60, 600], ["Süd", 60, 0, 90], [7, 660, 90, 0]],
    }
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "netz.xlsx")
    instance = lrp.read(tmp_path / "netz.xlsx", max_stops=25)
    assert instance.customers == (lrp.Customer("7", 3, 4, 5, 1, service_time=10, window=(480, 570)),)
    assert instance.customers[0].name == "Bäcker" and instance.travel_time.matrix[2].tolist() == [11, 1.5, 0]
    assert instance.vehicles == (
        lrp.Vehicle(1200, 80, 0.5, id="Sprinter", count=3, depots=["Nord", "Süd"], max_duration=510, max_stops=20),
        lrp.Vehicle(None, 200, 1.1, id="LKW", max_stops=25),
    )


SQUARE = ";P;A;B\nP;0;9;25\nA;9;0;30\nB;25;30;0\n"


def test_a_matrix_under_another_name_is_never_passed_over(read):
    with pytest.raises(
        lrp.InputError, match="export.csv: it could hold the distances; use it with --sheet distances=export.csv"
    ):
        read(files={"export.csv": SQUARE})
    assert read(sheets={"distances": "export.csv"}).distances()[0, 1] == 9
    assert read(sheets={"ignore": "export"}).distance.matrix is None


@pytest.mark.parametrize(
    ("text", "first_row"),
    [
        (";P;A;B\nP;0\nA;9;0\nB;25;30;0\n", [0, 9, 25]),
        ("metres" + SQUARE.replace(";9", ";9000").replace("25", "25000").replace("30", "30000"), [0, 9, 25]),
        ("Von;Nach;Entfernung (mi);Fahrzeit\nP;A;5;1\nP;B;10;2\nA;B;20;3\nA;Z;1;1\n", [0, 8.04672, 16.09344]),
        ("P;A;9\nP;B;25,5\nA;B;30\n", [0, 9, 25.5]),
        (SQUARE.replace("P;0;9;25", "P;-;null;25 km"), [0, math.inf, 25]),
    ],
)
def test_more_forms_of_matrix(read, text, first_row):
    assert read(files={"distances.csv": text}).distances()[0].tolist() == first_row


def test_a_reply_gives_its_durations_only_where_a_rule_needs_them(read):
    cells = [[{"distance": a * 10 + b or None, "time": 60 * (a + b)} for b in range(3)] for a in range(3)]
    points = [{"lon": 5.36, "lat": 52.19}, {"lon": 5.09, "lat": 52.03}, {"lon": 5.08, "lat": 52.08}]
    files = {
        "distances.json": json.dumps(
            {"sources_to_targets": cells, "sources": points, "targets": points, "units": "miles"}
        )
    }
    assert read(files=files).travel_time is None
    instance = read(max_duration=100)
    assert instance.distances()[0].tolist() == pytest.approx([0, 12 * 1.609344, 10 * 1.609344])
    assert instance.travel_time.matrix[0].tolist() == [0, 3, 1]


def test_frames_and_arrays_take_the_rules():
    customers = {
        "id": ["a"],
        "x": [3],
        "y": [4],
        "delivery": [1],
        "pickup": [0],
        "window": ["8:00-9:00"],
        "service time": [5],
    }
    depots = {"id": ["D"], "x": [0], "y": [0], "capacity": [9], "fixed cost": [0]}
    framed = lrp.from_frames(customers, depots, vehicles={"id": ["van"], "capacity": [4], "count": [2]}, speed=30)
    built = lrp.from_arrays(
        delivery=[1],
        depot_costs=[0],
        customer_points=[(3, 4)],
        depot_points=[(0, 0)],
        windows=[(480, 540)],
        service_times=5,
        speed=0.5,
        vehicle=[lrp.Vehicle(4, id="van", count=2)],
    )
    for instance in framed, built:
        (route,) = lrp.check(instance, lrp.Solution.from_row(instance, [0, 1])).routes
        assert (route.vehicle, route.duration, route.schedule[1]) == ("van", 25, (480, 0, 485))


def test_a_guessed_code_page_of_the_vehicles_gets_a_warning(tmp_path):
    (tmp_path / "fleet.csv").write_bytes("type,capacity,count\nFourgon léger,500,9\n".encode("cp1252"))
    with pytest.warns(UserWarning, match="fleet.csv: it is not UTF-8, so text such as 'Fourgon léger'"):
        lrp.read("example", vehicles=tmp_path / "fleet.csv")


def test_a_cost_that_only_some_types_have_is_warned_of_unless_an_option_fills_it(read):
    files = {"vehicles.csv": "type;capacity;fixed cost;cost per km;count\nvan;60;90;;4\ntruck;120;;2;6\n"}
    notes = "\n".join(read(files=files).notes)
    assert "vehicles.csv: cost_per_distance is empty for 'van'; 1 is used" in notes
    assert "vehicles.csv: fixed_cost is empty for 'truck'; 0 is used" in notes
    filled = read(files=files, vehicle_cost=7, cost_per_distance=3)
    assert [(kind.fixed_cost, kind.cost_per_distance) for kind in filled.vehicles] == [(90, 3), (7, 2)]
    assert not any("is empty" in note for note in filled.notes)


def test_an_empty_cost_in_a_frame_is_warned_of():
    customers = {"id": ["A"], "x": [3], "y": [4], "delivery": [1], "pickup": [1]}
    depots = {"id": ["P"], "x": [0], "y": [0], "capacity": [9], "fixed cost": [1]}
    vehicles = {"type": ["van", "truck"], "capacity": [5, 9], "fixed cost": [None, 4], "count": [1, 1]}
    with pytest.warns(UserWarning, match="vehicles: fixed_cost is empty for 'van'"):
        lrp.from_frames(customers, depots, vehicles=vehicles)
