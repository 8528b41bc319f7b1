"""How many warps a kernel's blocks have, and where their scratch lies."""

from typing import Any, NamedTuple

from ..structs.fields import Shape, is_for_a_block
from .arguments import lay_out
from .device import USUAL_SHARED_BYTES
from .source import LANES, WARPS_IN_A_BLOCK, most_threads, scratch_parameters

_MOST_SHARED_FOR_A_WARP = USUAL_SHARED_BYTES // 2  # Beyond this, too few warps would be resident.
_MOST_SHARED_BY_FILE = {"scoring.split": USUAL_SHARED_BYTES // 4}  # Its warps wait for each other, so it needs more.
_FEWEST_WARPS_BESIDE_ARCS = 8


class Block(NamedTuple):
    shape: Shape  # It says which tables the block has.
    scratch: dict[int, Any]  # It maps a place among the arguments to that scratch struct's offsets.
    warps: int
    warp_bytes: int
    shared_bytes: int  # There are none if the warps' scratch goes to global memory.


def block_for(file: str, function: str, shape: Shape, most_shared_bytes: int) -> Block:
    """A kernel that takes tables for its block gets as many of them as leave room for enough warps."""
    structs = dict(scratch_parameters(file, function))
    most_for_a_warp = min(_MOST_SHARED_FOR_A_WARP, _MOST_SHARED_BY_FILE.get(file, USUAL_SHARED_BYTES))
    if any(map(is_for_a_block, structs.values())) and not shape.has_few_rows:
        with_demands = shape._replace(shares_demands=True)
        block = _fitted(structs, with_demands._replace(shares_arcs=True), most_shared_bytes, most_for_a_warp)
        if block.shared_bytes and block.warps >= _FEWEST_WARPS_BESIDE_ARCS:
            return block
        block = _fitted(structs, with_demands, most_shared_bytes, most_for_a_warp)
        if block.shared_bytes:
            return block
    return _fitted(structs, shape, USUAL_SHARED_BYTES, most_for_a_warp)


def _fitted(structs: dict[int, Any], shape: Shape, room: int, most_for_a_warp: int) -> Block:
    """Makes the largest block that has room in shared memory, or else one that uses global memory."""
    of_warps, warp_bytes = _placed({at: kind for at, kind in structs.items() if not is_for_a_block(kind)}, shape)
    of_block, block_bytes = _placed({at: kind for at, kind in structs.items() if is_for_a_block(kind)}, shape)
    scratch = dict(sorted((of_warps | of_block).items()))
    warps = min(most_threads(shape) // LANES, (room - block_bytes) // max(warp_bytes, 1))
    if warp_bytes > most_for_a_warp or warps < 1:
        return Block(shape, scratch, WARPS_IN_A_BLOCK, warp_bytes, shared_bytes=0)
    return Block(shape, scratch, warps, warp_bytes, warps * warp_bytes + block_bytes)


def _placed(structs: dict[int, Any], shape: Shape) -> tuple[dict[int, Any], int]:
    offsets, size = lay_out(tuple(structs.values()), shape)
    return dict(zip(structs, offsets)), size
