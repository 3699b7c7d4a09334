"""Calls from one kernel to another by its address.

Numba copies each function that a kernel calls into that kernel, and optimises it again, at every level. A large one
deep down is compiled a dozen times that way. By its address it is compiled once, and only if some plant needs it.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import cgutils, types
from numba.extending import intrinsic


def address_of(kernel: Callable[..., int], *examples: Any) -> int:
    """Of a kernel that returns a whole number, for arguments of the same types as these."""
    signature = tuple(map(numba.typeof, examples))
    kernel.compile(signature)  # type: ignore[attr-defined]
    compiled = kernel.overloads[signature]  # type: ignore[attr-defined]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _call_at(_: Any, address: Any, arguments: Any) -> Any:
    # Whole numbers of any width are passed as 64 bits, as Python's are.
    wanted = [types.int64 if isinstance(kind, types.Integer) else numba.types.unliteral(kind) for kind in arguments]

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        given = zip(cgutils.unpack_tuple(builder, values[1]), arguments, wanted, strict=True)
        function = builder.inttoptr(values[0], context.call_conv.get_function_type(types.int64, wanted).as_pointer())
        passed = [context.cast(builder, *each) for each in given]
        status, result = context.call_conv.call_function(builder, function, types.int64, wanted, passed)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return types.int64(address, arguments), generate


# For kernels: call_at(address, arguments). Nothing checks that the arguments are like the examples.
call_at: Callable[[int, tuple[Any, ...]], int] = intrinsic(_call_at)
