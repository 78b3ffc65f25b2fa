"""Eight numbers at once: a numba type for LLVM's vectors, which it maps to what the processor has.

Left to vectorise loops by itself, the compiler adds overlap checks and scalar remainders that outweigh the
gain on all but long roads. With explicit vectors one kernel serves every size.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)

Lanes = Any  # in annotations: eight numbers, or one where a formula serves both


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def _arithmetic(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def typer(context: Any) -> Any:
        return lambda a, b: _lanes if _lanes in (a, b) and {a, b} <= {_lanes, types.float64} else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # "contract" lets a product and a sum fuse into one instruction.
        return getattr(builder, instruction)(*(_spread(builder, v) for v in values), flags=["contract"])

    for pair in (_LanesType, _LanesType), (_LanesType, types.Float), (types.Float, _LanesType):
        lower_builtin(operation, *pair)(emit)


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")


def _address(context: Any, builder: Any, signature: Any, values: Any, kind: Any = _VECTOR) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer())


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """The eight numbers from `offset` on, in a contiguous array of any shape. Bounds are not checked."""
    return _lanes(array, types.intp), lambda *call: call[1].load(_address(*call), align=8, typ=_VECTOR)


@intrinsic
def store(typing: Any, array: Any, offset: Any, value: Any) -> Any:
    """Write eight numbers, or one."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, values[2].type), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, value), emit


@intrinsic
def item(typing: Any, array: Any, offset: Any) -> Any:
    """One number of a contiguous array of any shape, without numba's test for a negative index."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = context.get_value_type(array.dtype)
        return builder.load(_address(context, builder, signature, values, kind), typ=kind)

    return array.dtype(array, types.intp), emit


def _lane_addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    data, places = (context.make_array(signature.args[i])(context, builder, values[i]).data for i in (0, 2))
    data, places = builder.gep(data, [values[1]]), builder.gep(places, [values[3]])
    return [builder.gep(data, [builder.load(builder.gep(places, [_INDEX(i)]))]) for i in range(LANES)]


@intrinsic
def gather(typing: Any, array: Any, offset: Any, places: Any, first: Any) -> Any:
    """`array[offset + places[first + lane]]` in each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane, address in enumerate(_lane_addresses(context, builder, signature, values)):
            vector = builder.insert_element(vector, builder.load(address), _INDEX(lane))
        return vector

    return _lanes(array, types.intp, places, types.intp), emit


@intrinsic
def scatter_add(typing: Any, array: Any, offset: Any, places: Any, first: Any, value: Any) -> Any:
    """Add each lane to where `gather` would read it. Places may repeat."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for lane, address in enumerate(_lane_addresses(context, builder, signature, values)):
            part = builder.extract_element(values[4], _INDEX(lane))
            builder.store(builder.fadd(builder.load(address), part), address)
        return context.get_dummy_value()

    return types.void(array, types.intp, places, types.intp, _lanes), emit


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _lanes(types.float64), lambda context, builder, signature, values: _spread(builder, values[0])


@intrinsic
def if_greater(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then if a > b else otherwise`, lane by lane and with no branch. It also takes plain numbers."""
    kind = _lanes if _lanes in (a, b, then, otherwise) else types.float64

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if kind == _lanes:
            values = [_spread(builder, value) for value in values]
        return builder.select(builder.fcmp_ordered(">", values[0], values[1]), values[2], values[3])

    return kind(a, b, then, otherwise), emit


@intrinsic
def any_greater(typing: Any, value: Any, bound: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.fcmp_ordered(">", values[0], _spread(builder, values[1]))
        return builder.icmp_unsigned("!=", builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(LANES)(0))

    return types.boolean(_lanes, types.float64), emit


@intrinsic
def root(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64"), values)

    return _lanes(_lanes), emit


def _rotation(by: int) -> Any:
    def rotate(typing: Any, value: Any) -> Any:
        order = ir.VectorType(_INDEX, LANES)([(i + by) % LANES for i in range(LANES)])
        return _lanes(_lanes), lambda context, builder, _, values: builder.shuffle_vector(
            *values, *values, order
        )

    return intrinsic(rotate)


from_next_lane, to_next_lane = _rotation(1), _rotation(-1)


def _shift(by: int) -> Any:
    def shift(typing: Any, behind: Any, value: Any) -> Any:
        """`value` moved up by some lanes, with the last lanes of `behind` coming in."""
        order = ir.VectorType(_INDEX, LANES)([LANES - by + i for i in range(LANES)])
        return _lanes(_lanes, _lanes), lambda context, builder, _, values: builder.shuffle_vector(
            *values, order
        )

    return intrinsic(shift)


shift_one, shift_two = _shift(1), _shift(2)


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    def reduce(typing: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = [builder.extract_element(values[0], _INDEX(i)) for i in range(LANES)]
            while len(parts) > 1:
                parts = [combine(builder, a, b) for a, b in zip(parts[::2], parts[1::2], strict=True)]
            return parts[0]

        return types.float64(_lanes), emit

    return intrinsic(reduce)


total = _reduction(lambda builder, a, b: builder.fadd(a, b))
greatest = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
