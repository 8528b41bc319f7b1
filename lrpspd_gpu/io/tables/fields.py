"""The fields of each kind of table, and which meanings of a header stand for them."""

from typing import NamedTuple

from .meaning import Meaning


class Field(NamedTuple):
    """A header is the field if it has every concept of one pattern, and otherwise only what the field `allows`.

    In a pattern `a|b` is either concept. Patterns are in tiers, which commas divide: an earlier tier wins, and two
    headers of one tier compete.
    """

    values: str  # text, coordinate, point, load, money, rate, length, count, duration, time, window or speed
    tiers: tuple[str, ...]
    allows: str = ""
    is_rule: bool = False

    def tier(self, meaning: Meaning, whole: bool = True) -> int | None:
        """Without `whole`, the header may have unknown words too."""
        known = set(" ".join([*self.tiers, self.allows]).replace(",", " ").replace("|", " ").split())
        if not meaning.concepts <= known | ({"old"} if not whole else set()) or (whole and meaning.unknown):
            return None
        for place, tier in enumerate(self.tiers):
            for pattern in tier.split(","):
                if all(meaning.concepts & set(choice.split("|")) for choice in pattern.split()):
                    return place
        return None


def _identity(own: str) -> dict[str, Field]:
    return {
        "id": Field("text", (f"id {own}, number {own}", "id", own, "name|nombre", "number")),
        "name": Field("text", ("name|nombre", own, "description")),
    }


def _place(own: str) -> dict[str, Field]:
    of = f"coordinate {own} "
    return {
        "lat": Field("coordinate", ("lat",), of + "y"),
        "lon": Field("coordinate", ("lon",), of + "x"),
        "x": Field("coordinate", ("x",), of + "length_unit"),
        "y": Field("coordinate", ("y",), of + "length_unit"),
        "point": Field("point", ("lat lon, coordinate",), of),
    }


_TIMES = "time time_unit window open deliver pickup service shift depot customer"
_WINDOW = {
    "opens": Field("time", ("start|van",), _TIMES, True),
    "closes": Field("time", ("end|close",), _TIMES, True),
    "window": Field("window", ("window, open|deliver|shift time|time_unit, open, time",), _TIMES, True),
}
_OF_ROUTE = "route travel vehicle van per_route per_vehicle per_van per_shift day total"
_LIMITS = {
    "max_distance": Field("length", ("max distance|length_unit", "distance"), f"{_OF_ROUTE} lon", True),
    "max_stops": Field("count", ("max stop|customer|drop|deliver",), f"{_OF_ROUTE} count number nombre", True),
    "max_duration": Field(
        "duration",
        ("max duration|time|time_unit|shift, shift duration|distance|time_unit|time",),
        f"{_OF_ROUTE} service",
        True,
    ),
}
_AMOUNT = "quantity measure count nombre load_unit total average customer per_stop per_customer per_deliver"
_ROOM = "max total load_unit measure quantity"
_COST = "money_unit total average day month year week"

CUSTOMER_FIELDS = {
    **_place("customer site stop deliver"),
    "pickup": Field("load", ("pickup",), f"demand {_AMOUNT}"),
    "delivery": Field("load", ("deliver, drop, demand, quantity", "load_unit, measure"), _AMOUNT),
    "service_time": Field(
        "duration",
        ("service time|time_unit|duration, stop|drop time|time_unit|duration, duration, service",),
        "average deliver per_stop",
        True,
    ),
    **_WINDOW,
    **_identity("customer|site|stop"),
}
DEPOT_FIELDS = {
    **_place("depot site"),
    "vehicle_capacity": Field("load", ("vehicle|van|per_vehicle capacity|cap",), _ROOM, True),
    "vehicle_cost": Field("money", ("vehicle|van|per_vehicle|per_route cost",), f"fixed {_COST}", True),
    "capacity": Field("load", ("capacity", "cap", "max load_unit|measure|quantity"), f"depot site {_ROOM}"),
    "fixed_cost": Field("money", ("fixed|open|depot cost", "cost, rent", "fixed"), f"depot site {_COST}"),
    **_LIMITS,
    "vehicles": Field("count", ("vehicle|van count|number|nombre|id|available|max|quantity, vehicle",), "", True),
    **_WINDOW,
    **_identity("depot|site"),
}
VEHICLE_FIELDS = {
    "capacity": Field(
        "load", ("capacity|cap", "max load_unit|measure|quantity, quantity load_unit"), f"vehicle van {_ROOM}"
    ),
    "cost_per_distance": Field(
        "rate", ("per_length|per_distance, cost length_unit|distance, variable cost",), "money_unit travel vehicle"
    ),
    "fixed_cost": Field("money", ("fixed cost", "cost, rent, fixed"), f"vehicle per_vehicle per_route {_COST}"),
    **_LIMITS,
    "speed": Field("speed", ("speed, speed_unit",), "average max", True),
    "count": Field("count", ("count, available, quantity", "number, nombre"), "vehicle van max load_unit", True),
    "depots": Field("text", ("depot|site",), "rule start id name", True),
    "id": Field("text", ("id", "name|nombre", "type", "vehicle|van", "number", "description")),
}
PAIR_FIELDS = {
    "from": Field("text", ("start|van|origin",), "id site name number"),
    "to": Field("text", ("end|destination",), "id site name number"),
    "distance": Field("length", ("distance", "length_unit", "cost|other"), "travel route"),
    "duration": Field("duration", ("duration|time", "time_unit"), "travel route"),
}
FIELDS = {"customers": CUSTOMER_FIELDS, "depots": DEPOT_FIELDS, "vehicles": VEHICLE_FIELDS, "distances": PAIR_FIELDS}
