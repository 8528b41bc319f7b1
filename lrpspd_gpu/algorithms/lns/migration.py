"""Brings the state of `lns` in checkpoints of versions 1 and 2 up to date."""

from typing import Any

from .stage import Stage

_NEW_NAMES = {
    "stage": "annealing",
    "offered": "offered_cost",
    "fruitless": "fruitless_anneals",
    "hosts": "explored_leaders",
    "present": "incumbent",
    "settled": "is_settled",
    "trial_time": "trial_share",
}


def migrated(stored: dict[str, Any]) -> dict[str, Any] | None:
    """Returns the state as version 3 stores it, or None if it is from before plans were annealed by regions."""
    if "regions" not in stored:
        return None
    if "was_anneal" not in stored:
        return stored

    state = {_NEW_NAMES.get(name, name): value for name, value in stored.items()}
    if stored["was_anneal"]:
        state["stage"] = Stage.ANNEAL.value
    elif stored["is_trial"]:
        state["stage"] = Stage.TRIAL.value
    else:
        state["stage"] = Stage.RACE.value
    return state
