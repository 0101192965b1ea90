"""A number type for numba that holds one value from each of several independent runs.

Code written for one run then advances `WIDTH` of them with the processor's vector instructions.
Every lane meets the same instructions and none affects another, so a run's result does not
depend, even in its last bit, on which lane it has or on what the other lanes hold.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, models, overload, register_model

# Eight floats fill an AVX-512 register. In narrower ones they spill, and four are quicker.
_FEATURES = getattr(config, "CPU_FEATURES", None) or codegen.get_host_cpu_features()
WIDTH = 8 if "+avx512f" in _FEATURES else 4
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSE = ("contract",)  # a product and a sum may become one instruction


class Lanes(types.Type):
    """`WIDTH` floats. It has + − × and abs, min and max, in which a float fills every lane."""


_LANES = Lanes("Lanes")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    vector = ir.Constant(_VECTOR, None)
    for lane in range(WIDTH):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _define(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(builder, *(_spread(builder, value) for value in values))

        return _LANES(a, b), generate

    @overload(function)
    def _(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        if {a, b} in ({_LANES}, {_LANES, types.float64}):
            return lambda a, b: apply(a, b)


_define(operator.add, lambda code, a, b: code.fadd(a, b, flags=_FUSE))
_define(operator.sub, lambda code, a, b: code.fsub(a, b, flags=_FUSE))
_define(operator.mul, lambda code, a, b: code.fmul(a, b, flags=_FUSE))
_define(max, lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b))
_define(min, lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b))


@intrinsic
def _magnitude(_: Any, a: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        fabs = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{WIDTH}f64")
        return builder.call(fabs, values)

    return _LANES(a), generate


@overload(abs)
def _abs(a):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return (lambda a: _magnitude(a)) if a == _LANES else None


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of a C-ordered float array with `WIDTH` columns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, array, *values), align=8)

    return _LANES(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write a row of a C-ordered float array with `WIDTH` columns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _LANES), generate


@intrinsic
def load_rows(_: Any, array: Any, count: Any) -> Any:
    """The first `count` rows as a tuple, which stays in registers. `count` is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    rows = types.UniTuple(_LANES, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        starts = [
            _row(context, builder, array, values[0], cgutils.intp_t(i)) for i in range(len(rows))
        ]
        return context.make_tuple(builder, rows, [builder.load(s, align=8) for s in starts])

    return rows(array, count), generate


@intrinsic
def add_scaled(_: Any, first: Any, scale: Any, second: Any) -> Any:
    """first + scale × second, for two tuples of lanes and a float."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factor = _spread(builder, values[1])
        pairs = zip(*(cgutils.unpack_tuple(builder, v) for v in values[::2]), strict=True)
        sums = [
            builder.fadd(a, builder.fmul(factor, b, flags=_FUSE), flags=_FUSE) for a, b in pairs
        ]
        return context.make_tuple(builder, first, sums)

    return first(first, types.float64, first), generate


@intrinsic
def align_stack(_: Any) -> Any:
    """Align the caller's stack. Lanes parked there would otherwise straddle cache lines."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        slot = cgutils.alloca_once(builder, _VECTOR)
        slot.align = 8 * WIDTH
        # An empty instruction that takes the slot's address keeps it from being optimised away.
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)

    return types.void(), generate
