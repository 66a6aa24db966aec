"""How numba compiles the operations of `simd_lanes.py`. Importing this file registers them.

A real value becomes an LLVM vector of eight doubles, and a complex value a pair of such vectors.
LLVM turns each operation into one AVX-512 instruction, two AVX2 or four NEON.

This file uses parts of numba that are not public. If they change, importing it or compiling a
kernel fails, and `jit.py` then runs the kernels without compiling them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from segbf_edu.engine import simd_lanes
from segbf_edu.engine.simd_lanes import WIDTH

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Signature

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.IntType(WIDTH)  # a mask, read as a number
_FUSE = ("contract",)  # allow fused multiply-add, but no reordering


class Lanes(types.Type):
    """The numba type of a value with one lane for each bin."""

    def __init__(self, name: str, layout: ir.Type) -> None:
        self.layout = layout
        super().__init__(name)


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: Lanes) -> None:
        super().__init__(manager, kind, kind.layout)


REAL = Lanes("RealLanes", _VECTOR)
COMPLEX = Lanes("ComplexLanes", ir.LiteralStructType([_VECTOR, _VECTOR]))
MASK = Lanes("MaskLanes", ir.VectorType(ir.IntType(1), WIDTH))


class _Complex(NamedTuple):
    """A complex value while its instructions are written."""

    re: ir.Value
    im: ir.Value


_Value: TypeAlias = ir.Value | _Complex
# An emitter takes LLVM's builder and an operation's arguments, and writes the instructions.
_Emitter = TypeVar("_Emitter", bound=Callable[..., _Value])
# The types of an operation's arguments, and the type of the result for each.
_Signatures = Mapping[tuple[types.Type, ...], types.Type]


def _compiles(
    function: Callable[..., object], signatures: _Signatures
) -> Callable[[_Emitter], _Emitter]:
    """Make the decorated emitter the compiled form of `function`.

    A plain number may stand for a real value. It is then the same in every lane.
    """
    arity = len(next(iter(signatures)))

    def register(emit: _Emitter) -> _Emitter:
        def lower(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            values: Sequence[ir.Value],
        ) -> ir.Value:
            arguments = [
                _argument(context, builder, kind, value)
                for kind, value in zip(signature.args, values, strict=True)
            ]
            result = emit(builder, *arguments)
            if isinstance(result, _Complex):
                return cgutils.pack_struct(builder, result)
            return result

        _declare_types(function, signatures, arity)
        lower_builtin(function, *[Lanes] * arity)(lower)
        for place in range(arity):
            with_a_number = [types.Number if k == place else Lanes for k in range(arity)]
            lower_builtin(function, *with_a_number)(lower)
        return emit

    return register


def _declare_types(function: Callable[..., object], signatures: _Signatures, arity: int) -> None:
    """Tell numba the type of the result of `function`."""

    def result(*arguments: types.Type) -> types.Type | None:
        has_lanes = any(isinstance(kind, Lanes) for kind in arguments)
        if not has_lanes and function is not simd_lanes.spread:
            return None  # arithmetic on plain numbers is left to numba
        plain = (types.Float, types.Integer)
        kinds = tuple(REAL if isinstance(kind, plain) else kind for kind in arguments)
        return signatures.get(kinds)

    # numba reads the number of arguments from the signature of this function.
    by_arity: dict[int, Callable[..., types.Type | None]] = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        3: lambda a, b, c: result(a, b, c),
    }
    type_callable(function)(lambda context: by_arity[arity])


def _argument(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Type, value: ir.Value
) -> _Value:
    """Convert an argument to the form that the emitters take."""
    if kind == COMPLEX:
        return _Complex(builder.extract_value(value, 0), builder.extract_value(value, 1))
    if isinstance(kind, Lanes):
        return value
    number = context.cast(builder, value, kind, types.float64)
    in_lane_0 = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    all_zeros = ir.VectorType(ir.IntType(32), WIDTH)(None)
    return builder.shuffle_vector(in_lane_0, in_lane_0, all_zeros)


# Arithmetic.


def _partwise(builder: ir.IRBuilder, instruction: str, a: _Value, b: _Value) -> _Value:
    """Apply an instruction to two real values, or to each part of two complex ones."""
    emit = getattr(builder, instruction)
    if isinstance(a, _Complex):
        return _Complex(emit(a.re, b.re, flags=_FUSE), emit(a.im, b.im, flags=_FUSE))
    return emit(a, b, flags=_FUSE)


@_compiles(operator.add, {(REAL, REAL): REAL, (COMPLEX, COMPLEX): COMPLEX})
def _add(builder: ir.IRBuilder, a: _Value, b: _Value) -> _Value:
    return _partwise(builder, "fadd", a, b)


@_compiles(operator.sub, {(REAL, REAL): REAL, (COMPLEX, COMPLEX): COMPLEX})
def _subtract(builder: ir.IRBuilder, a: _Value, b: _Value) -> _Value:
    return _partwise(builder, "fsub", a, b)


@_compiles(operator.mul, {(REAL, REAL): REAL, (REAL, COMPLEX): COMPLEX})
def _scale(builder: ir.IRBuilder, a: ir.Value, b: _Value) -> _Value:
    factors = _Complex(a, a) if isinstance(b, _Complex) else a
    return _partwise(builder, "fmul", factors, b)


@_compiles(operator.truediv, {(REAL, REAL): REAL})
def _divide(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fdiv(a, b, flags=_FUSE)


@_compiles(simd_lanes.spread, {(REAL,): REAL})
def _spread(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return value  # `_argument` has already spread it


@_compiles(simd_lanes.as_complex, {(REAL,): COMPLEX})
def _as_complex(builder: ir.IRBuilder, value: ir.Value) -> _Complex:
    return _Complex(value, _VECTOR(None))


@_compiles(simd_lanes.conj, {(COMPLEX,): COMPLEX})
def _conj(builder: ir.IRBuilder, z: _Complex) -> _Complex:
    return _Complex(z.re, builder.fneg(z.im))


@_compiles(simd_lanes.real, {(COMPLEX,): REAL})
def _real(builder: ir.IRBuilder, z: _Complex) -> ir.Value:
    return z.re


@_compiles(simd_lanes.abs2, {(COMPLEX,): REAL})
def _abs2(builder: ir.IRBuilder, z: _Complex) -> ir.Value:
    squares = _partwise(builder, "fmul", z, z)
    return _add(builder, squares.re, squares.im)


@_compiles(simd_lanes.add_product, {(COMPLEX, COMPLEX, COMPLEX): COMPLEX})
def _add_product(builder: ir.IRBuilder, s: _Complex, a: _Complex, b: _Complex) -> _Value:
    # a·b = Re(a)·b + (−Im(a)·Im(b), Im(a)·Re(b))
    first_half = _add(builder, s, _scale(builder, a.re, b))
    signed = _Complex(builder.fneg(a.im), a.im)
    swapped = _Complex(b.im, b.re)
    return _add(builder, first_half, _partwise(builder, "fmul", signed, swapped))


@_compiles(simd_lanes.add_inner, {(COMPLEX, COMPLEX, COMPLEX): COMPLEX})
def _add_inner(builder: ir.IRBuilder, s: _Complex, a: _Complex, b: _Complex) -> _Value:
    return _add_product(builder, s, _conj(builder, a), b)


# Comparisons, and the masks that they give.


@_compiles(operator.lt, {(REAL, REAL): MASK})
def _less(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fcmp_ordered("<", a, b)


@_compiles(operator.le, {(REAL, REAL): MASK})
def _at_most(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fcmp_ordered("<=", a, b)


@_compiles(operator.eq, {(REAL, REAL): MASK})
def _equal(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.fcmp_ordered("==", a, b)


@_compiles(operator.and_, {(MASK, MASK): MASK})
def _both(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return builder.and_(a, b)


@_compiles(simd_lanes.where, {(MASK, REAL, REAL): REAL, (MASK, COMPLEX, COMPLEX): COMPLEX})
def _where(builder: ir.IRBuilder, mask: ir.Value, a: _Value, b: _Value) -> _Value:
    if isinstance(a, _Complex):
        return _Complex(builder.select(mask, a.re, b.re), builder.select(mask, a.im, b.im))
    return builder.select(mask, a, b)


@_compiles(simd_lanes.any_lane, {(MASK,): types.boolean})
def _any_lane(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, _BITS), _BITS(0))


@_compiles(simd_lanes.all_lanes, {(MASK,): types.boolean})
def _all_lanes(builder: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return builder.icmp_unsigned("==", builder.bitcast(mask, _BITS), _BITS(-1))


# Arrays of lane values.


def _compile_view(function: Callable[..., object], kind: Lanes, value_axes: int) -> None:
    """Make `function` view an array of floats as one of `kind`, without its last `value_axes`."""

    def result(memory: types.Array) -> types.Array | None:
        if memory.dtype != types.float64 or memory.layout != "C":
            return None
        return types.Array(kind, memory.ndim - value_axes, "C", aligned=False)

    def lower(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        memory = context.make_array(signature.args[0])(context, builder, values[0])
        view = context.make_array(signature.return_type)(context, builder)
        populate_array(
            view,
            data=builder.bitcast(memory.data, kind.layout.as_pointer()),
            shape=cgutils.unpack_tuple(builder, memory.shape)[:-value_axes],
            strides=cgutils.unpack_tuple(builder, memory.strides)[:-value_axes],
            itemsize=8 * WIDTH * value_axes,  # a complex value has two axes, and two vectors
            meminfo=None,
        )
        return view._getvalue()

    type_callable(function)(lambda context: result)
    lower_builtin(function, types.Array)(lower)


_compile_view(simd_lanes.reals, REAL, 1)
_compile_view(simd_lanes.complexes, COMPLEX, 2)
