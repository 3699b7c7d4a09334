"""Tells the compiler which way a branch usually goes."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils, types
from numba.extending import intrinsic


def _rarely(_: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        expect = cgutils.get_or_insert_function(builder.module, ir.FunctionType(bit, [bit, bit]), "llvm.expect.i1")
        return builder.call(expect, [values[0], bit(0)])

    return types.boolean(types.boolean), generate


# For kernels: `if rarely(condition)` keeps the other path as fast as if this one were not there.
rarely: Callable[[bool], bool] = intrinsic(_rarely)
