"""Windows and durations whose cells have dates."""

from datetime import date, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import lrpspd_gpu as lrp
from tests.support import CASES

DEPOT = {"id": ["D"], "x": [0], "y": [0], "capacity": [50], "fixed_cost": [0]}


def instance(cells, depot=None, wrap=dict, **options):
    n = len(next(iter(cells.values())))
    customers = {"id": list("ABC"[:n]), "x": [3] * n, "y": [4] * n, "delivery": [5] * n, "pickup": [1] * n}
    options = options or {"vehicle": lrp.Vehicle(10), "speed": 50}
    return lrp.from_frames(wrap(customers | cells), wrap(DEPOT | (depot or {})), **options)


def windows(*arguments, **options):
    return [site.window for site in instance(*arguments, **options).sites]


def clock(text):
    return datetime.strptime(text, "%H:%M")


def test_dated_windows_hold():
    found = lrp.read(CASES / "readers/dates-dropped", vehicle_capacity=10, vehicle_cost=100, speed=30)
    assert not lrp.check(found, lrp.Solution([lrp.Route("D", ["A", "B"])])).feasible
    report = lrp.check(found, lrp.Solution([lrp.Route("D", ["A"]), lrp.Route("D", ["B"])]))
    assert report.feasible and report.cost == 220


@pytest.mark.parametrize(
    "headers", [("opens", "closes"), ("Open from", "Open to"), ("Open", "Close"), ("Start date", "End date")]
)
@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S-05:00",
        "%Y%m%dT%H%M%S",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y, %H.%M Uhr",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%a, %d %b %Y %H:%M",
        "%B %d, %Y at %I:%M %p",
    ],
)
def test_one_date_in_any_spelling(headers, layout):
    ends = [[datetime(2026, 3, 2, hour, 15).strftime(layout)] for hour in (8, 14)]
    assert windows(dict(zip(headers, ends))) == [None, (495, 855)]


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-02 08:00-10:00",
        "02.03.2026 08:00 bis 02.03.2026 10:00",
        "2026-03-02T08:00-05:00/2026-03-02T10:00-05:00",
        (datetime(2026, 3, 2, 8), datetime(2026, 3, 2, 10)),
        (clock("08:00"), clock("10:00")),
    ],
)
def test_both_ends_in_one_cell(cell):
    assert windows({"window": [cell]}) == [None, (480, 600)]


@pytest.mark.parametrize("wrap", [dict, pd.DataFrame])
def test_all_dates_count_from_one_midnight(wrap):
    customers = {"window start": [datetime(2026, 3, 2, 8)], "window end": [datetime(2026, 3, 3, 10)]}
    depot = {"window start": [datetime(2026, 3, 1, 6)], "window end": [datetime(2026, 3, 1, 20)]}
    with pytest.warns(UserWarning, match="3 dates"):
        assert windows(customers, depot, wrap) == [(360, 1200), (1920, 3480)]


@pytest.mark.parametrize(
    ("opens", "closes", "window", "warning"),
    [
        ("12/03/2026 22:00", "13/03/2026 02:00", (1320, 1560), "2 dates"),
        ("03/12/2026 22:00", "03/13/2026 02:00", (1320, 1560), "2 dates"),
        ("02.03.2026 22:00", "03.03.2026 00:00", (1320, 1440), "2 dates"),
        ("2026-03-02T08:00+01:00", "2026-03-02T09:00Z", (480, 600), "time zone.*UTC.01:00"),
        (time(22), datetime(1900, 1, 1, 8), (1320, 1920), "as in Excel"),
        (clock("08:00"), clock("10:00"), (480, 600), "first day, although Excel"),
        (46083.25, 46083.5, (46083.25, 46083.5), "dates that are written as numbers"),
    ],
)
def test_an_assumption_is_said(opens, closes, window, warning):
    with pytest.warns(UserWarning, match=warning):
        assert windows({"opens": [opens], "closes": [closes]}) == [None, window]


@pytest.mark.filterwarnings("ignore:.*dates")
@pytest.mark.parametrize(
    ("opens", "closes", "cause"),
    [
        ("02/03/2026 22:00", "03/03/2026 02:00", "day or the month first"),
        ("2026-03-02 08:00", "2026-03-03", "'closes': '2026-03-03' has no time of day"),
        ("2026-03-02 08:00", "9999-12-31 23:59", "more than a year.*--column ignore=closes"),
        ("2. März 2026 08:00", "2. März 2026 10:00", "'opens': '2. März"),
        ("Mon 08:00", "Tue 10:00", "'opens': 'Mon 08:00'"),
        ("2026-02-30 08:00", "2026-02-30 10:00", "'opens': '2026-02-30"),
    ],
)
def test_a_doubt_is_refused(opens, closes, cause):
    with pytest.raises(lrp.InputError, match=cause):
        windows({"opens": [opens], "closes": [closes]})


@pytest.mark.filterwarnings("ignore:.*a time of the first day")
@pytest.mark.parametrize("form", [clock, lambda text: pd.to_datetime(text, format="%H:%M"), "1899-12-30 {}:00".format])
@pytest.mark.parametrize("hours", [("06:00", "18:00"), ("2026-03-02 06:00", "2026-03-02 18:00")])
def test_a_dummy_date_is_no_day(form, hours):
    columns = {"opens": [form("08:00")], "closes": [form("10:00")], "service": [form("00:10")]}
    found = instance(columns, {"opens": hours[:1], "closes": hours[1:]}, pd.DataFrame)
    assert [site.window for site in found.sites] == [(360, 1080), (480, 600)]
    assert found.customers[0].service_time == 10


def test_a_bare_time_in_one_table_shows_excels_calendar_in_both():
    second_day = {"opens": [datetime(1900, 1, 1, 8)], "closes": [datetime(1900, 1, 1, 10)]}
    two_days = {"opens": [time(6)], "closes": [datetime(1900, 1, 1, 16)]}
    with pytest.warns(UserWarning, match="as in Excel"):
        assert windows(second_day, two_days, pd.DataFrame) == [(360, 2400), (1920, 2040)]
    with pytest.warns(UserWarning, match="as in Excel"):
        assert windows({"closes": [time(10)]}, {"closes": [datetime(1900, 1, 1, 6)]}) == [(0, 1800), (0, 600)]


@pytest.mark.parametrize(
    ("opens", "closes"),
    [
        (np.datetime64("2026-03-02T08:00", "ns"), np.datetime64("2026-03-02T10:00", "ns")),
        (np.timedelta64(8, "h"), np.timedelta64(10, "h")),
        (pd.Timestamp("2026-03-02 08:00", tz="UTC"), pd.Timestamp("2026-03-02 10:00", tz="UTC")),
        ("Mo. 02.03.2026 8 Uhr", "02.03.2026 10 Uhr"),
    ],
)
def test_other_kinds_of_cell(opens, closes):
    assert windows({"opens": [opens], "closes": [closes]}) == [None, (480, 600)]


def test_a_dummy_date_in_the_durations():
    pairs = {"from": ["D"], "to": ["A"], "duration": [clock("00:20")]}
    assert instance({"opens": ["08:00"]}, vehicle=lrp.Vehicle(10), durations=pairs).travel_time.matrix[0, 1] == 20


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_workbook_counts_hours_beyond_a_day(tmp_path, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    customers, depots = book.create_sheet("customers"), book.create_sheet("depots")
    customers.append(["id", "x", "y", "delivery", "pickup", "opens", "closes"])
    customers.append(["A", 3, 4, 5, 1, 32 / 24, 34 / 24])
    customers["F2"].number_format = customers["G2"].number_format = "h:mm"
    depots.append(list(DEPOT))
    depots.append([value for (value,) in DEPOT.values()])
    book.save(tmp_path / "book.xlsx")
    assert lrp.read(tmp_path / "book.xlsx", vehicle_capacity=10, speed=50).customers[0].window == (1920, 2040)


@pytest.mark.parametrize(("opens", "closes"), [("READY TIME", "DUE DATE"), ("opens", "closes"), ("Open", "Close")])
def test_numbers_are_an_end_beside_the_other_end(opens, closes):
    assert windows({opens: [35], closes: [95]}) == [None, (35, 95)]


@pytest.mark.parametrize(
    "columns",
    [
        {"Appointment": ["2026-03-02 08:00"]},
        {"deadline": [date(2026, 3, 2)]},
        {"Due date": ["2026-03-02 08:00"]},
        {"Delivery date": ["2026-03-02", "2026-03-03"]},
    ],
)
def test_unused_dates_are_named(columns):
    (header,) = columns
    with pytest.warns(UserWarning, match=f"dates in column '{header}' are not used"):
        assert not any(windows(columns))
    assert not any(windows(columns, vehicle=lrp.Vehicle(10), columns={"ignore": header}))


@pytest.mark.parametrize("header", ["Created", "Last visit", "Customer since", "Updated"])
def test_dates_of_the_record_are_harmless(header):
    assert not any(windows({header: ["2019-05-01 14:32", "2021-01-07 09:10"]}))


def test_the_terms_of_contracts_are_no_windows():
    terms = {"Start date": ["2019-05-01 14:32", "2021-01-07 09:10"], "End date": ["2029-05-01 14:32"] * 2}
    with pytest.warns(UserWarning, match="are not used"):
        assert not any(windows(terms))


def test_a_window_far_down_the_table_is_found():
    sites = {"x": range(300), "y": [1] * 300, "delivery": [1] * 300, "pickup": [0] * 300}
    sites["closes"] = [None] * 299 + ["2026-03-02 10:00"]
    assert lrp.from_frames(sites, DEPOT, vehicle=lrp.Vehicle(10), speed=50).customers[-1].window == (0, 600)


def on_the_globe(opens, closes):
    customers = {"id": ["A"], "lat": [52.1], "lon": [5], "delivery": [1], "pickup": [1]}
    customers |= {"window start": [opens], "window end": [closes]}
    depots = {"id": ["D"], "lat": [52], "lon": [5], "capacity": [5], "fixed_cost": [0]}
    return lrp.from_frames(customers, depots, vehicle=lrp.Vehicle(10), durations=[[0, 600], [600, 0]])


@pytest.mark.parametrize("window", [(28_800, 43_200), (1_767_225_600, 1_767_235_600)])
def test_seconds_beside_durations_in_seconds_are_kept(window):
    with pytest.warns(UserWarning, match="read as minutes"):
        assert on_the_globe(*window).customers[0].window == window


def test_excels_days_are_refused_on_the_globe():
    with pytest.raises(lrp.InputError, match="dates that are written as numbers"):
        on_the_globe(46083.25, 46083.5)
