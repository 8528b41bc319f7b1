"""The keys of the models' columns. Their letters are the papers', and name the columns of an exported model."""

from ...solving.highs.program import Key

BINARY = ("x", "t", "y", "z")


def drives(origin: int, target: int) -> Key:
    """A vehicle drives the arc."""
    return "x", origin, target


def type_drives(origin: int, target: int, vehicle: int) -> Key:
    """A vehicle of this type drives the arc. Only a mixed fleet has these columns."""
    return "t", origin, target, vehicle


def is_open(depot: int) -> Key:
    return "y", depot


def assigned(customer: int, depot: int) -> Key:
    return "z", customer, depot


def delivery_on(origin: int, target: int) -> Key:
    """The vehicle has this much still to deliver on the arc, in the flow model."""
    return "U", origin, target


def pickup_on(origin: int, target: int) -> Key:
    """The vehicle has picked up this much before the arc, in the flow model."""
    return "V", origin, target


def delivery_before(customer: int) -> Key:
    """The vehicle has this much still to deliver when it reaches the customer, in the node model."""
    return "U", customer


def pickup_after(customer: int) -> Key:
    """The vehicle has picked up this much when it leaves the customer, in the node model."""
    return "V", customer


def rank(customer: int) -> Key:
    """This rises along a route, among the customers without demand."""
    return "rank", customer


def service_start(customer: int) -> Key:
    return "T", customer


def departure(customer: int) -> Key:
    """The customer's route leaves its depot at this time."""
    return "S", customer
