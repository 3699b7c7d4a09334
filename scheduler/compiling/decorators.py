"""The decorators that turn a function into a cached machine-code kernel.

Kernels allocate nothing: Python makes their arrays. That lets them drop reference counting, which would otherwise
cost more than the work in the inner loops. They release the GIL, so threads run them side by side. A negative
index does not count from the end: see `indexing`.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba

from scheduler.compiling.cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# It rests on Numba's private parts. If those change, the kernels are slower, but still right.
with suppress(ImportError, AttributeError):
    from scheduler.compiling.indexing import ForwardIndexing

    _SHARED["pipeline_class"] = ForwardIndexing


def kernel(function: Function) -> Function:
    """A function that Python calls. It cannot be interrupted, so it must return often."""
    compiled = numba.njit(function, **_SHARED)
    keep_on_disk(compiled, function)
    return compiled


def inner(function: Function) -> Function:
    """A function that only kernels call."""
    return _once(numba.njit(function, no_cpython_wrapper=True, **_SHARED))


def inline(function: Function) -> Function:
    """A function that only kernels call, and too hot to pay for passing its tuples of arrays."""
    return _once(numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_SHARED))


def _once(compiled: Any) -> Any:
    """Numba would compile the function anew for each constant that some caller passes to it."""
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda given, named: template(tuple(map(numba.types.unliteral, given)), named)
    return compiled
