"""How the kernels are compiled: for the parts that an instance has, with no reference counts and no GIL."""

from collections.abc import Callable, Iterable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba import types
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.typing.templates import AbstractTemplate, infer_global

from ...structs.core import Problem
from ...structs.parts import PARTS
from .cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])
Switches = tuple[tuple[str, bool], ...]
_SWITCHES = {part.switch for part in PARTS.values()}
# Kernels have no closures and no array expressions, and LLVM does the inlining.
_IDLE_PASSES = {"InlineClosureLikes", "InlineInlinables", "InlineOverloads", "NopythonRewrites", "LiteralUnroll"}


class _Compiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [(step, name) for step, name in pipeline.passes if step.__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _Compiler}


def kernel(function: Function) -> Function:
    """Marks an entry point, which is the twin of a `__global__` function."""
    if _reads_switches(function):
        raise TypeError(f"the kernel {function.__name__} must leave branches on parts to the functions that it calls")
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    enable_cache(compiled)
    return compiled


def helper(function: Function) -> Function:
    """Marks a function that kernels call."""
    return _registered(function, forceinline=False)


def inline(function: Function) -> Function:
    """Marks a helper on a hot path, where passing its tuples would cost more than its work."""
    return _registered(function, forceinline=True)


def _registered(function: Function, forceinline: bool) -> Function:
    """Compiles the function once for its arguments' types. An overload would do so anew for each kind of caller."""

    @cache
    def compiled(switches: Switches) -> Any:
        # Numba drops a branch on a global constant before it types the code, so this is the twin of `if constexpr`.
        specialised = FunctionType(function.__code__, function.__globals__ | dict(switches))
        return numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(specialised)

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            arguments = tuple(map(types.unliteral, arguments))
            callee = types.Dispatcher(compiled(_switches(function, arguments)))
            return callee.get_call_type(self.context, arguments, {})

        def get_impl_key(self, signature: Any) -> Any:
            return compiled(_switches(function, signature.args)).get_overload(signature.args)

    infer_global(function, types.Function(Call))
    return function


def _reads_switches(function: Any) -> bool:
    return not _SWITCHES.isdisjoint(function.__code__.co_names)


def _switches(function: Any, argument_types: Iterable[Any]) -> Switches:
    """Gives switches such as HAS_CLOCK their values, by the parts of the problem that is among the arguments."""
    if not _reads_switches(function):
        return ()
    problem = _problem_among(argument_types)
    if problem is None:
        raise TypeError(f"{function.__name__} branches on parts, so it must be given the problem")
    tables = dict(zip(problem.fields, problem))
    return tuple((part.switch, len(tables[name]) > 0) for name, part in PARTS.items())


def _problem_among(kinds: Iterable[Any]) -> Any:
    for kind in kinds:
        if isinstance(kind, types.BaseNamedTuple):
            found = kind if kind.instance_class is Problem else _problem_among(kind)
            if found is not None:
                return found
    return None
