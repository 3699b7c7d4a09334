"""A Numba pipeline in which an index never counts from the end.

Numba tests every signed index for being negative. In kernels that chase links from array to array, that test costs a
third to a half of the time. Under NUMBA_BOUNDSCHECK=1 a negative index is reported like any other that is out of range.
"""

from typing import Any

from numba.core import compiler, ir, types, untyped_passes
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions, mk_unique_var
from numba.core.types.containers import BaseTuple
from numba.extending import intrinsic


@intrinsic
def _unsigned(_: Any, index: Any) -> Any:
    def without_sign(kind: Any) -> Any:
        if isinstance(kind, BaseTuple):
            return BaseTuple.from_types([without_sign(part) for part in kind])
        return types.uintp if isinstance(kind, types.Integer) else kind

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.cast(builder, arguments[0], signature.args[0], signature.return_type)

    return without_sign(index)(index), generate


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignIndexes(FunctionPass):
    _name = "unsign_indexes"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            body = []
            for statement in block.body:
                access = statement.value if isinstance(statement, ir.Assign) else statement
                if isinstance(access, ir.SetItem) or (isinstance(access, ir.Expr) and access.op == "getitem"):
                    where = statement.loc
                    convert, index = (ir.Var(block.scope, mk_unique_var("$unsigned"), where) for _ in range(2))
                    body.append(ir.Assign(ir.Global("_unsigned", _unsigned, where), convert, where))
                    body.append(ir.Assign(ir.Expr.call(convert, [access.index], (), where), index, where))
                    access.index = index
                body.append(statement)
            block.body = body
        state.func_ir._definitions = build_definitions(state.func_ir.blocks)
        return True


class ForwardIndexing(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_UnsignIndexes, untyped_passes.ReconstructSSA)
        pipeline.finalize()
        return [pipeline]
