"""A whole matrix of distances or durations from any source, checked against the sites."""

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ..files import located
from .matrices import MatrixSheet
from .reading import Reading
from .replies import has_durations, is_reply, matrix_from_reply
from .sheets import Sheet
from .sites import Sites
from .sources import Source
from .vocabulary import UNITS

_SAMPLE = 200


def looks_like_a_matrix(sites: Sites, reading: Reading, source: Source) -> bool:
    if isinstance(source.content, Sheet):
        return MatrixSheet(source.content, source.title, "distances", sites, reading).looks_right()
    return is_reply(source.content)


def also_has_durations(source: Source, sites: Sites, reading: Reading) -> bool:
    if isinstance(source.content, Sheet):
        return MatrixSheet(source.content, source.title, "durations", sites, reading).has_durations()
    return has_durations(source.content)


def read_matrix(source: Source, kind: str, sites: Sites, reading: Reading) -> np.ndarray:
    with located(source.name):
        if isinstance(source.content, Sheet):
            table = MatrixSheet(source.content, source.title, kind, sites, reading)
            matrix, has_unit, strangers = table.read(), bool(table.unit), list(table.ids.strangers)
        else:
            matrix, has_unit, strangers = matrix_from_reply(source.content, kind, sites, source.name, reading), True, []
        # No route goes from a site to itself, or from depot to depot.
        m, names = len(sites.depots), [site.id for site in sites.all]
        matrix[:m, :m][np.isnan(matrix[:m, :m])] = 0
        np.fill_diagonal(matrix, 0)
        if (missing := np.isnan(matrix)).any():
            origin, target = (shown(names[node]) for node in divmod(int(missing.argmax()), len(names)))
            hint = (
                f"{shown(strangers[0])} is not the id of a depot or customer"
                if strangers
                else "write inf where there is no road"
            )
            raise InputError(
                f"the {kind[:-1]} from {origin} to {target} is missing ({missing.sum():,} missing in all); {hint}"
            )
    if kind == "distances":
        if has_unit:
            reading.units["length"] = UNITS["km"], "the distance"
        _check_against_the_map(matrix, sites, source.name, reading)
    if (closed := np.isinf(matrix[m:]).sum() + np.isinf(matrix[:m, m:]).sum()) > 0:
        reading.note(f"  {closed:,} arc{'s have' if closed > 1 else ' has'} no road, and will not be driven.")
    return matrix


def _check_against_the_map(matrix: np.ndarray, sites: Sites, name: str, reading: Reading) -> None:
    everyone, m = sites.all, len(sites.depots)
    zeros = matrix == 0
    zeros[:m, :m] = False
    np.fill_diagonal(zeros, False)
    points = np.array([(site.x, site.y) for site in everyone], float)
    origins, targets = (ends[:100_000] for ends in np.nonzero(zeros))
    # Without coordinates, sites in one place are equally far from the first depot, and 0 apart both ways.
    together = np.abs(points[origins] - points[targets]).max(axis=1, initial=0) <= (
        1e-3 if sites.metric == "haversine" else 0
    )
    together |= (
        np.isnan(points[origins, 0] + points[targets, 0])
        & (matrix[targets, origins] == 0)
        & (matrix[origins, 0] == matrix[targets, 0])
        & matrix.any()
    )
    if len(gaps := np.flatnonzero(~together)):
        a, b = everyone[origins[gaps[0]]].id, everyone[targets[gaps[0]]].id
        more = f", and so are {len(gaps) - 1:,} more" * (len(gaps) > 1)
        reading.warn(
            f"{name}: the distance from {shown(a)} to {shown(b)} is 0 although the sites are apart{more}; "
            "write inf where there is no road"
        )
    if sites.metric == "haversine" and not np.isnan(points).any():
        some = slice(None, None, len(points) // _SAMPLE + 1)
        straight, given = Distance("haversine").between(points[some], points[some]), matrix[some, some]
        usable = (straight > 0.5) & (given > 0) & np.isfinite(given)
        if usable.any() and not 0.75 < (ratio := np.median(given[usable] / straight[usable])) < 100:
            reading.units.pop("length", None)
            guess = (
                "in metres, which (m) in its header or name would convert"
                if ratio > 1
                else "in another unit, or for other sites"
            )
            reading.warn(
                f"{name}: the distances are about {ratio:.3g} times the straight lines in km, so they may be {guess}"
            )
