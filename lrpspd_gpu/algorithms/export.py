"""Writes an exact model for another solver."""

import warnings

from ..backends.scaling.costs import Costs
from ..io.files import StrPath, check_writable, replacing
from ..model.errors import InputError, shown
from ..model.instance import Instance, require_instance
from ..model.rules import further_rules


def write_mip(instance: Instance, path: StrPath, formulation: str = "flow") -> None:
    """Writes the "flow" or "node" formulation as LP or MPS. Columns are named by node number."""
    from ..solving.highs.worker import loaded
    from .mip.formulations import require_small
    from .mip.ruled import FORMULATIONS

    require_instance(instance)
    check_writable(path, (".lp", ".mps"))
    if formulation not in FORMULATIONS:
        raise InputError(f"the formulation is 'flow' or 'node', not {shown(formulation)}")
    rules = further_rules(instance)
    if formulation == "node" and rules:
        raise InputError(f"the node formulation cannot honour {' or '.join(rules)}; use the flow formulation")
    require_small(instance)
    model = FORMULATIONS[formulation](Costs(instance), rounded=float)
    if blurred := model.blurred():
        kinds = " and ".join(blurred)
        warnings.warn(f"a solver's tolerances can blur this model's {kinds}, so its answer may be wrong", stacklevel=2)
    highs = loaded(model.arrays())
    for key, column in model.columns.items():
        highs.passColName(column, "_".join(map(str, key)))
    with replacing(path) as temporary:
        highs.writeModel(str(temporary))
        # HiGHS does not report a failed write, but a whole file has its closing word.
        ending = temporary.read_bytes()[-20:].strip().lower()
        if not ending.endswith((b"end", b"endata")):
            raise InputError("the model could not be written whole; is the disk full?")
