"""Tells LLVM how to treat a loop."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def keep_rolled(_typing: Any) -> Any:
    """Keeps LLVM from unrolling the loop that calls it. With few turns, that costs more than it saves.

    The call becomes no instruction. It is marked as convergent, and such a call may not be copied into a second loop.
    """

    def generate(context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        nothing = cgutils.get_or_insert_function(builder.module, ir.FunctionType(ir.VoidType(), []), "llvm.sideeffect")
        builder.call(nothing, []).attributes.add("convergent")
        return context.get_dummy_value()

    return types.none(), generate


@intrinsic
def keep_apart(_typing: Any) -> Any:
    """Keeps LLVM from inlining the helper that calls it, so that its loop has all the registers to itself."""

    def generate(context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.none(), generate
