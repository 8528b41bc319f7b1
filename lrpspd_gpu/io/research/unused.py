"""Warnings of values that a research file states, and that no plan is held to."""

import warnings


def warn(name: str, text: str) -> None:
    warnings.warn(f"{name}: {text}", stacklevel=3)


def warn_of_depot_value(name: str, where: str, depot: object, what: str, value: float) -> None:
    """These formats give a depot the fields of a customer, but the literature counts only its window."""
    if value:
        warn(name, f"{where}: the {what} of {value:g} at depot {depot} is not used; only customers have one")
