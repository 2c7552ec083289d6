"""Rows as LLVM's vector types, which it compiles for any processor."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from roadskel.kernels.lanes.layout import LANES


class Row(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"Row{bits}")


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), LANES)


@register_model(Row)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: Row) -> None:
        super().__init__(manager, row, _vector(row.bits))


def _spread(builder: Any, value: Any, bits: int) -> Any:
    """A row as it is, or a number in every lane of a row."""
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width >= bits else builder.sext
    single = builder.insert_element(
        _vector(bits)(ir.Undefined), resize(value, ir.IntType(bits)), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(single, single, _vector(32)(None))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    wide = index if index.type.width == 64 else builder.sext(index, ir.IntType(64))
    first = builder.gep(data, [builder.mul(wide, wide.type(LANES))])
    return builder.bitcast(first, _vector(array_type.dtype.bitwidth).as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, array, *args)
        return builder.load(address, typ=_vector(array.dtype.bitwidth), align=4)

    return Row(array.dtype.bitwidth)(array, index), emit


class _WholeStore(ir.StoreInstr):
    """LLVM would turn load, `where` and store into a masked store, which AMD does very slowly."""

    def descr(self, buf: list[str]) -> None:
        super().descr(buf)
        buf[-1] = buf[-1].replace("store ", "store volatile ", 1)


@intrinsic
def store(typing: Any, array: Any, index: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, array, *args[:2])
        row = _spread(builder, args[2], array.dtype.bitwidth)
        builder.store(row, address, align=4).__class__ = _WholeStore

    return types.void(array, index, row), emit


@intrinsic
def filled(typing: Any, array: Any, number: Any) -> Any:
    """A row of an array's type with one number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(builder, args[1], array.dtype.bitwidth)

    return Row(array.dtype.bitwidth)(array, number), emit


@intrinsic
def where(typing: Any, flags: Any, chosen: Any, other: Any) -> Any:
    row = chosen if isinstance(chosen, Row) else other

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], *(_spread(builder, arg, row.bits) for arg in args[1:]))

    return row(flags, chosen, other), emit


@intrinsic
def to_bits(typing: Any, flags: Any) -> Any:
    """Flags as the low 16 bits of a number."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(flags), emit


@intrinsic
def to_flags(typing: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(builder.trunc(args[0], ir.IntType(LANES)), _vector(1))

    return Row(1)(bits), emit


@intrinsic
def weighted_sum(typing: Any, row: Any, factors: Any) -> Any:
    """The sum of a 64-bit row's lanes, each times one of 16 floats and cut to a whole number."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        doubles = ir.VectorType(ir.DoubleType(), LANES)
        data = context.make_array(factors)(context, builder, args[1]).data
        loaded = builder.load(builder.bitcast(data, doubles.as_pointer()), typ=doubles, align=8)
        products = builder.fptosi(
            builder.fmul(builder.sitofp(args[0], doubles), loaded), _vector(64)
        )
        kind = ir.FunctionType(ir.IntType(64), [_vector(64)])
        name = f"llvm.vector.reduce.add.v{LANES}i64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [products])

    return types.int64(row, factors), emit


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic
def highest_bit(typing: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(args[0], ir.IntType(1)(0)))

    return types.int64(types.int64), emit


@intrinsic
def least(typing: Any, row: Any) -> Any:
    """The smallest number in a row."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(row.bits), [_vector(row.bits)])
        name = f"llvm.vector.reduce.smin.v{LANES}i{row.bits}"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return types.Integer.from_bitwidth(row.bits)(row), emit


@intrinsic
def products_less(typing: Any, left: Any, left_factor: Any, right: Any, right_factor: Any) -> Any:
    """Where left × left_factor < right × right_factor, exactly.

    Factors are below 2^31 for 32-bit lanes, and up to 2^50 for 64-bit ones. There the products may
    wrap around, but their difference is right whenever floating point shows that it is small.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = [row if left.bits == 64 else builder.sext(row, _vector(64)) for row in args[::2]]
        factors = [_spread(builder, factor, 64) for factor in args[1::2]]
        if left.bits == 32:  # known to be small, they multiply in one instruction even on AVX2
            factors = [
                builder.sext(builder.trunc(row, _vector(32)), _vector(64)) for row in factors
            ]
        products = list(map(builder.mul, rows, factors))
        if left.bits == 32:
            return builder.icmp_signed("<", *products)
        doubles = ir.VectorType(ir.DoubleType(), LANES)
        floats = [[builder.sitofp(row, doubles) for row in side] for side in (rows, factors)]
        rough = builder.fsub(*map(builder.fmul, *floats))
        below, not_above = (
            builder.fcmp_ordered("<", rough, doubles([bound] * LANES))
            for bound in (-(2.0**62), 2.0**62)
        )
        negative = builder.icmp_signed("<", builder.sub(*products), _vector(64)(None))
        return builder.or_(below, builder.and_(not_above, negative))

    return Row(1)(left, left_factor, right, right_factor), emit


def _pairwise(build: Callable[[Any, Any, Any], Any], *, compares: bool = False) -> Any:
    """An operation on a row and either a second row or a number."""

    @intrinsic
    def operation(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return build(builder, args[0], _spread(builder, args[1], left.bits))

        return (Row(1) if compares else left)(left, right), emit

    return operation


def _as_operator(symbol: Any, operation: Any) -> None:
    @overload(symbol, inline="always")
    def choose(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba insists that this signature equals the lambda's, annotations included.
        return (lambda left, right: operation(left, right)) if isinstance(left, Row) else None


minimum = _pairwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
maximum = _pairwise(lambda builder, a, b: builder.select(builder.icmp_signed(">", a, b), a, b))
_as_operator(operator.add, _pairwise(ir.IRBuilder.add))
_as_operator(operator.and_, _pairwise(ir.IRBuilder.and_))
_as_operator(operator.or_, _pairwise(ir.IRBuilder.or_))
_as_operator(operator.lt, _pairwise(lambda b, x, y: b.icmp_signed("<", x, y), compares=True))
equal = _pairwise(lambda builder, a, b: builder.icmp_signed("==", a, b), compares=True)
