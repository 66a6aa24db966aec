"""Numbers that hold eight frequency bins at once, for numba. Each bin's place is called a lane.

Each step of the recursions depends on the one before, so a compiler cannot vectorise them. But the
bins are independent. So a kernel is written for one bin, in ordinary arithmetic, on values that are
LLVM vectors of eight doubles. LLVM turns each operation into one AVX-512 instruction, two AVX2 or
four NEON. Lanes never mix, so a bin's answer depends neither on its neighbours nor on the threads.

In memory a real value is a last axis of 8 floats, and a complex one two last axes (2, 8).
`reals` and `complexes` view such arrays, inside a kernel, as arrays of lane values.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSE = ("contract",)  # allow fused multiply-add, but no reordering


class Lanes(types.Type):
    """The numba type of a value with one lane for each bin."""

    def __init__(self, name: str, layout: ir.Type) -> None:
        self.layout = layout
        super().__init__(name)


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        super().__init__(manager, kind, kind.layout)


REAL = Lanes("RealLanes", _VECTOR)
COMPLEX = Lanes("ComplexLanes", ir.LiteralStructType([_VECTOR, _VECTOR]))
MASK = Lanes("MaskLanes", ir.VectorType(ir.IntType(1), WIDTH))


def _spread(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _operation(function: Any, signatures: dict[tuple[Any, ...], Any]) -> Callable[[Any], Any]:
    """Teach numba `function` for these argument types, each mapped to its result type.

    The decorated emitter takes the IR builder and the arguments. Complex values come and go as
    (re, im) pairs, and a plain number stands for a real value that is the same in every lane.
    """

    def kinds(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(REAL if isinstance(a, types.Float | types.Integer) else a for a in arguments)

    def result(*arguments: Any) -> Any:
        if function is spread or any(isinstance(a, Lanes) for a in arguments):
            return signatures.get(kinds(arguments))
        return None

    def register(emit: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def unpack(kind: Any, value: Any) -> Any:
                if kind == COMPLEX:
                    return builder.extract_value(value, 0), builder.extract_value(value, 1)
                if isinstance(kind, Lanes):
                    return value
                return _spread(builder, context.cast(builder, value, kind, types.float64))

            out = emit(builder, *map(unpack, signature.args, values))
            return cgutils.pack_struct(builder, out) if isinstance(out, tuple) else out

        arity = len(next(iter(signatures)))
        typers: list[Any] = [
            lambda a: result(a),
            lambda a, b: result(a, b),
            lambda a, b, c: result(a, b, c),
        ]
        type_callable(function)(lambda context: typers[arity - 1])
        patterns: set[tuple[Any, ...]] = {(Lanes,) * arity}
        for place in range(arity):
            patterns.add(tuple(types.Number if k == place else Lanes for k in range(arity)))
        for pattern in patterns:
            lower_builtin(function, *pattern)(lower)
        return emit

    return register


def _name(name: str, doc: str) -> Any:
    """A function that exists only inside kernels."""

    def function(*arguments: Any) -> Any:
        raise TypeError(f"{name} works only in compiled code")

    function.__name__ = function.__qualname__ = name
    function.__doc__ = doc
    return function


spread = _name("spread", "The same real number in every lane.")
as_complex = _name("as_complex", "A real value as a complex one.")
conj = _name("conj", "The complex conjugate.")
abs2 = _name("abs2", "The squared magnitude of a complex value.")
real = _name("real", "The real part.")
add_product = _name("add_product", "s + a·b for complex values, in four fused operations.")
add_inner = _name("add_inner", "s + conj(a)·b for complex values, in four fused operations.")
where = _name("where", "The second argument in the lanes of the mask, the third in the others.")
any_lane = _name("any_lane", "Whether the mask holds in some lane.")

_ALIKE = {(REAL, REAL): REAL, (COMPLEX, COMPLEX): COMPLEX}


def _partwise(instruction: str) -> Any:
    """An emitter that treats real and imaginary parts alike."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        if not isinstance(a, tuple):
            return getattr(builder, instruction)(a, b, flags=_FUSE)
        return emit(builder, a[0], b[0]), emit(builder, a[1], b[1])

    return emit


_add, _sub, _mul = _partwise("fadd"), _partwise("fsub"), _partwise("fmul")
_operation(operator.add, _ALIKE)(_add)
_operation(operator.sub, _ALIKE)(_sub)
_operation(operator.truediv, {(REAL, REAL): REAL})(_partwise("fdiv"))
_operation(operator.lt, {(REAL, REAL): MASK})(lambda b, x, y: b.fcmp_ordered("<", x, y))
_operation(operator.le, {(REAL, REAL): MASK})(lambda b, x, y: b.fcmp_ordered("<=", x, y))
_operation(operator.eq, {(REAL, REAL): MASK})(lambda b, x, y: b.fcmp_ordered("==", x, y))
_operation(operator.and_, {(MASK, MASK): MASK})(lambda b, x, y: b.and_(x, y))
_operation(spread, {(REAL,): REAL})(lambda b, x: x)
_operation(as_complex, {(REAL,): COMPLEX})(lambda b, x: (x, _VECTOR(None)))
_operation(conj, {(COMPLEX,): COMPLEX})(lambda b, z: (z[0], b.fneg(z[1])))
_operation(real, {(COMPLEX,): REAL})(lambda b, z: z[0])
_operation(abs2, {(COMPLEX,): REAL})(lambda b, z: _add(b, *_mul(b, z, z)))


@_operation(operator.mul, {(REAL, REAL): REAL, (REAL, COMPLEX): COMPLEX})
def _scale(builder: Any, a: Any, b: Any) -> Any:
    return _mul(builder, (a, a) if isinstance(b, tuple) else a, b)


@_operation(add_product, {(COMPLEX,) * 3: COMPLEX})
def _add_product(builder: Any, s: Any, a: Any, b: Any) -> Any:
    s = _add(builder, s, _scale(builder, a[0], b))
    return _add(builder, s, _mul(builder, (builder.fneg(a[1]), a[1]), b[::-1]))


@_operation(add_inner, {(COMPLEX,) * 3: COMPLEX})
def _add_inner(builder: Any, s: Any, a: Any, b: Any) -> Any:
    return _add_product(builder, s, (a[0], builder.fneg(a[1])), b)


@_operation(where, {(MASK, *pair): kind for pair, kind in _ALIKE.items()})
def _where(builder: Any, mask: Any, a: Any, b: Any) -> Any:
    if isinstance(a, tuple):
        return builder.select(mask, a[0], b[0]), builder.select(mask, a[1], b[1])
    return builder.select(mask, a, b)


@_operation(any_lane, {(MASK,): types.boolean})
def _any_lane(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _viewer(kind: Lanes, axes: int) -> Any:
    def view(typing_context: Any, array: Any) -> Any:
        if array.dtype != types.float64 or array.layout != "C":
            return None
        viewed = types.Array(kind, array.ndim - axes, "C", aligned=False)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            source = context.make_array(array)(context, builder, values[0])
            target = context.make_array(viewed)(context, builder)
            populate_array(
                target,
                data=builder.bitcast(source.data, kind.layout.as_pointer()),
                shape=cgutils.unpack_tuple(builder, source.shape)[:-axes],
                strides=cgutils.unpack_tuple(builder, source.strides)[:-axes],
                itemsize=8 * WIDTH * axes,
                meminfo=None,
            )
            return target._getvalue()

        return viewed(array), emit

    return intrinsic(view)


reals = _viewer(REAL, 1)
complexes = _viewer(COMPLEX, 2)
