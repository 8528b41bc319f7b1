"""The X, Y, Z and W rules that turn one demand into a delivery and a pickup."""

import math
from dataclasses import replace
from fractions import Fraction

from .errors import InputError, shown
from .instance import Instance, largest_capacity
from .numbers import exact, plain
from .parts import Customer

RULES = ("X", "Y", "Z", "W")
_SPREAD = {"Z": Fraction(1, 5), "W": Fraction(4, 5)}


def separate_demands(instance: Instance, rule: str) -> Instance:
    """Takes each delivery as the customer's whole demand and splits it by `rule`."""
    if rule not in RULES:
        raise InputError(f"the demand rule is X, Y, Z or W, not {shown(rule)}")
    if any(customer.pickup for customer in instance.customers):
        raise InputError(f"{shown(instance.name)} already has pickups, so the demand rule {rule} does not apply")
    if rule in _SPREAD:
        customers = [
            _by_position(customer, _SPREAD[rule] * (1 if place % 2 else -1), largest_capacity(instance))
            for place, customer in enumerate(instance.customers)
        ]
    else:
        customers = [_by_coordinates(customer, swap=rule == "Y") for customer in instance.customers]
    return replace(instance, customers=customers, name=f"{instance.name}/{rule}")


def _by_position(customer: Customer, change: Fraction, capacity: float | None) -> Customer:
    pickup = math.ceil((1 + change) * exact(customer.delivery))
    return replace(customer, pickup=pickup if capacity is None else min(pickup, capacity))


def _by_coordinates(customer: Customer, swap: bool) -> Customer:
    if customer.x is None or customer.y is None:
        raise InputError(f"customer {shown(customer.id)}: the demand rules X and Y need coordinates")
    near, far = sorted(Fraction(exact(abs(value))) for value in (customer.x, customer.y))
    demand = exact(customer.delivery)
    share = min(demand, math.ceil(near / far * demand)) if far else demand
    delivery, pickup = (demand - share, share) if swap else (share, demand - share)
    return replace(customer, delivery=plain(delivery), pickup=plain(pickup))
