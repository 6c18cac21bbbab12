"""Kernels in explicit vector instructions, written as NumPy formulas.

numba vectorises only simple loops, and none with a logarithm or with sums that stay in registers.
A `traced` function runs once, while it is compiled. Its arrays are then
`Buffer`s and its values `Vector`s, and each operation on them emits an instruction. So the formulas
that NumPy evaluates in training also serve the mask, with no array in between.

Arithmetic rounds as NumPy's float32 does, and the elementary functions are within 3e-7 of NumPy's
or of 1. Each pixel takes the same instructions, wherever it stands. No index is checked.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import reduce, wraps
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from clavr.core.compiled import kernel
from clavr.core.numba_internals import Emitter, emitting, ir

LANES = 16  # pixels in a vector. Where registers are shorter, the compiler takes several
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_code: Emitter  # of the function that is being traced; numba compiles one at a time


def traced(function: Callable[..., None]) -> Callable[..., None]:
    """A kernel that takes contiguous arrays, numbers and tuples of those."""

    def emit(code: Emitter) -> None:
        global _code
        _code = code
        function(*code.arguments(Buffer, _number))

    return kernel(emitting(function, emit))


def vectorised(*kinds: type) -> Callable[[Callable[..., Any]], Callable[..., list[np.ndarray]]]:
    """Fuse a formula of floats, and of float32 or byte arrays of one shape, into one pass.

    The arrays come first. The formula gives a result for each of these kinds.
    """

    def decorator(formula: Callable[..., Any]) -> Callable[..., list[np.ndarray]]:
        @traced
        @wraps(formula)
        def fill(results: Any, count: Any, arrays: Any, others: Any) -> None:
            for x in tiles(count, LANES):
                found = formula(*(array.load(x) for array in arrays), *others)
                for result, values in zip(results, found, strict=True):
                    result.store(x, values)

        @wraps(formula)
        def call(*given: Any) -> list[np.ndarray]:
            arrays = [array for array in given if isinstance(array, np.ndarray)]
            (shape,) = {array.shape for array in arrays}
            rows = tuple(padded(array, LANES) for array in arrays)
            results: list[np.ndarray] = [np.empty_like(rows[0], kind) for kind in kinds]
            fill(tuple(results), rows[0].size, rows, given[len(arrays) :])
            return [result[: arrays[0].size].reshape(shape) for result in results]

        return call

    return decorator


def padded(values: np.ndarray, least: int) -> np.ndarray:
    """In one row, which is long enough for `tiles`."""
    return values.ravel() if values.size >= least else np.resize(values, least)


def has_avx512() -> bool:
    """Whether the processor that is compiled for has 32 registers of LANES numbers."""
    return "+avx512f" in _code.features


def loop(start: Any, stop: Any, step: int = 1) -> Iterator[Any]:
    """As `range`, in the compiled code. The body is traced once."""
    with _code.loop(_index(start), _index(stop), step) as index:
        yield Vector(index)


def tiles(count: Any, size: int) -> Iterator[Any]:
    """A loop over the starts of whole tiles. The last overlaps the one before."""
    for start in loop(0, count, size):
        last = (count - size).value
        is_whole = _code.builder.icmp_signed("<", start.value, last)
        yield Vector(_code.builder.select(is_whole, start.value, last))


def when(index: Any) -> AbstractContextManager:
    """As `if index:`, in the compiled code."""
    return _code.builder.if_then(_code.builder.icmp_signed("!=", index.value, _code.index(0)))


class Vector(NDArrayOperatorsMixin):
    """Float32s or booleans of some pixels; or one number, which may be an index."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any) -> "Vector":
        return _UFUNCS[ufunc](*operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return {np.where: _where}[function](*operands, **options)

    def __bool__(self) -> bool:
        raise TypeError("a traced function cannot branch on a value: use np.where")

    def clip(self: Any, low: float, high: float) -> Any:
        """As an array's."""
        return np.minimum(np.maximum(self, low), high)

    def any(self) -> "Vector":
        """Of booleans, as the index 1 or 0."""
        bits = _code.builder.bitcast(self.value, ir.IntType(self.value.type.count))
        is_set = _code.builder.icmp_unsigned("!=", bits, bits.type(0))
        return Vector(_code.builder.zext(is_set, _code.index))


class Buffer:
    """An array, by its flat index. One integer is an index, but a vector of them is float32."""

    def __init__(self, data: Any, element: Any) -> None:
        self._data, self._element = data, element

    @classmethod
    def empty(cls, size: int, kind: type = float) -> "Buffer":
        """On the stack, and at a line of the cache, so that no vector straddles two."""
        element = _FLOAT if kind is float else _code.index
        return cls(_code.room(element, size, 64), element)

    def __getitem__(self, at: Any) -> Any:
        value = _code.builder.load(self._pointer(at, self._element))
        return Vector(value if self._element == _FLOAT else _code.builder.zext(value, _code.index))

    def __setitem__(self, at: Any, index: Any) -> None:
        _code.builder.store(_index(index), self._pointer(at, _code.index))

    def load(self, at: Any, lanes: int = LANES) -> Any:
        """So many values from there on."""
        kind = ir.VectorType(self._element, lanes)
        return Vector(_floats(Vector(_code.builder.load(self._pointer(at, kind), align=1)))[0])

    def store(self, at: Any, values: Any) -> None:
        """From there on. A number that is no Vector fills LANES."""
        (value,) = _floats(values)
        kind = _like(value, self._element)
        value = value if self._element == _FLOAT else _code.builder.fptoui(value, kind)
        _code.builder.store(value, self._pointer(at, kind), align=1)

    def columns(self, starts: Sequence[Any]) -> list[Any]:
        """The LANES × LANES values from these places on, transposed: faster than any gather."""
        rows, half = [self.load(start).value for start in starts], LANES // 2
        zipped = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        halves = [ir.VectorType(_INT, LANES)(zipped[at : at + LANES]) for at in (0, LANES)]
        for _ in range(half.bit_length()):
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [_code.builder.shuffle_vector(*pair, part) for pair in pairs for part in halves]
        return [Vector(row) for row in rows]

    def _pointer(self, at: Any, kind: Any) -> Any:
        return _code.builder.bitcast(_code.builder.gep(self._data, [_index(at)]), kind.as_pointer())


class Sum:
    """Of products, over a `loop`. It stays in registers."""

    def __init__(self, lanes: int) -> None:
        self._total = _code.room(kind := ir.VectorType(_FLOAT, lanes), 1, 64)
        _code.builder.store(kind(None), self._total)

    @property
    def total(self) -> Any:
        """So far."""
        return Vector(_code.builder.load(self._total))

    def add_product(self, a: Any, b: Any) -> None:
        """In one instruction, where the processor has it."""
        _code.builder.store(_multiply_add(a, b, self.total).value, self._total)


def _number(value: Any) -> Vector:
    is_double = value.type == ir.DoubleType()
    return Vector(_code.builder.fptrunc(value, _FLOAT) if is_double else value)


def _index(number: Any) -> Any:
    return number.value if isinstance(number, Vector) else _code.index(int(number))


def _is_index(number: Any) -> bool:
    return number.value.type == _code.index if isinstance(number, Vector) else type(number) is int


def _like(value: Any, element: Any) -> Any:
    is_vector = isinstance(value.type, ir.VectorType)
    return ir.VectorType(element, value.type.count) if is_vector else element


def _floats(*operands: Any) -> list[Any]:
    """As float32s of one length."""
    kinds = [operand.value.type for operand in operands if isinstance(operand, Vector)]
    lanes = max((getattr(kind, "count", 0) for kind in kinds), default=LANES)
    builder, found = _code.builder, []
    for operand in operands:
        value = operand.value if isinstance(operand, Vector) else _FLOAT(float(operand))
        if value.type != _like(value, _FLOAT):
            value = builder.uitofp(value, _like(value, _FLOAT))
        if lanes and value.type == _FLOAT:
            first = builder.insert_element(ir.VectorType(_FLOAT, 1)(None), value, _INT(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INT, lanes)(None))
        found.append(value)
    return found


def _arithmetic(name: str) -> Callable[..., Vector]:
    def operation(*operands: Any) -> Vector:
        if all(map(_is_index, operands)):
            return Vector(getattr(_code.builder, name)(*map(_index, operands)))
        return Vector(getattr(_code.builder, f"f{name}")(*_floats(*operands)))

    return operation


def _comparison(sign: str) -> Callable[..., Vector]:
    name = "fcmp_unordered" if sign == "!=" else "fcmp_ordered"  # NaN differs from everything
    return lambda a, b: Vector(getattr(_code.builder, name)(sign, *_floats(a, b)))


def _instruction(name: str) -> Callable[..., Any]:
    def operation(*operands: Any) -> Vector:
        values = _floats(*operands)
        return Vector(_code.call(f"llvm.{name}.v{values[0].type.count}f32", values))

    return operation


_multiply_add = _instruction("fmuladd")


def _where(condition: Vector, chosen: Any, other: Any) -> Vector:
    return Vector(_code.builder.select(condition.value, *_floats(condition, chosen, other)[1:]))


def _series(x: Any, coefficients: Sequence[float]) -> Any:
    """From the lowest power up."""
    return reduce(lambda total, next_: _multiply_add(total, x, next_), coefficients[::-1])


def _log(x: Any) -> Any:
    """NaN unless x is positive and finite."""
    builder, kind = _code.builder, _like(x.value, _INT)
    bits = builder.bitcast(x.value, kind)
    exponent = builder.ashr(builder.sub(bits, kind(0x3F3504F3)), kind(23))  # the bits of √½
    rest = builder.sub(bits, builder.shl(exponent, kind(23)))
    mantissa: Any = Vector(builder.bitcast(rest, x.value.type))  # from √½ to √2
    ratio = (mantissa - 1) / (mantissa + 1)
    near = ratio * _series(ratio * ratio, [2 / n for n in (1, 3, 5, 7, 9)])
    found = _multiply_add(Vector(builder.sitofp(exponent, x.value.type)), math.log(2), near)
    return np.where((x > 0) & (x < np.inf), found, np.nan)


def _exp(x: Any) -> Any:
    """Beyond ±87, as there."""
    builder, kind, x = _code.builder, _like(x.value, _INT), x.clip(-87, 87)
    twos: Any = np.rint(np.where(x == x, x, 0) * (1 / math.log(2)))
    rest = _less_multiples(x, twos, math.log(2))
    bits = builder.shl(builder.add(builder.fptosi(twos.value, kind), kind(127)), kind(23))
    power: Any = Vector(builder.bitcast(bits, x.value.type))
    return power * _series(rest, [1 / math.factorial(n) for n in range(8)])


def _sine(x: Any, shift: float) -> Any:
    """Of x + shift × π."""
    halves = np.rint(x * (1 / np.pi) + shift)
    rest = _less_multiples(x, halves - shift, np.pi)
    rest = np.where(2 * np.rint(halves / 2) == halves, rest, -rest)
    return rest * _series(rest * rest, [(-1) ** n / math.factorial(2 * n + 1) for n in range(7)])


def _less_multiples(x: Any, count: Any, period: float) -> Any:
    """The first part of the period has so few bits that its multiples are exact."""
    coarse = round(period * 256) / 256
    return _multiply_add(count, coarse - period, _multiply_add(count, -coarse, x))


_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: _arithmetic("add"),
    np.subtract: _arithmetic("sub"),
    np.multiply: _arithmetic("mul"),
    np.divide: lambda a, b: Vector(_code.builder.fdiv(*_floats(a, b))),
    np.negative: lambda x: Vector(_code.builder.fneg(x.value)),
    np.power: lambda x, whole: reduce(np.multiply, [x] * whole),
    np.less: _comparison("<"),
    np.less_equal: _comparison("<="),
    np.greater: _comparison(">"),
    np.greater_equal: _comparison(">="),
    np.equal: _comparison("=="),
    np.not_equal: _comparison("!="),
    np.bitwise_and: lambda a, b: Vector(_code.builder.and_(a.value, b.value)),
    np.bitwise_or: lambda a, b: Vector(_code.builder.or_(a.value, b.value)),
    np.invert: lambda x: Vector(_code.builder.not_(x.value)),
    np.maximum: lambda x, bound: np.where(x < float(bound), bound, x),
    np.minimum: lambda x, bound: np.where(x > float(bound), bound, x),
    np.absolute: _instruction("fabs"),
    np.sqrt: _instruction("sqrt"),
    np.rint: _instruction("rint"),
    np.log: _log,
    np.exp: _exp,
    np.sin: lambda x: _sine(x, 0),
    np.cos: lambda x: _sine(x, 0.5),
    np.arcsinh: lambda x: np.where(x < 0, -1, 1) * np.log(abs(x) + np.sqrt(x * x + 1)),
}
