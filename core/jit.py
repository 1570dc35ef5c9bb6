"""Compile the inner loops with numba, without the GIL and cached between runs.

Numba is imported when a kernel first runs, so a command that searches nothing starts sooner.
"""

import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")

_one_at_a_time = threading.RLock()


class _Deferred:
    """Stands in for what numba makes, in Python and inside other kernels."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make
        self._made: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return self._kernel()(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when a kernel calls it."""
        return self._kernel()._numba_type_

    def _kernel(self) -> Any:
        with _one_at_a_time:
            if self._made is None:
                self._made = self._make()
            return self._made


def compiled(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    return _deferred(function)


def vectorised(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """As `compiled`, but floats may be summed in any order, and a division by zero does not raise."""
    return _deferred(function, fastmath={"reassoc", "contract", "nsz"}, error_model="numpy")


def made_on_first_use(make: Callable[[], Callable[_Parameters, _Result]]) -> Callable[_Parameters, _Result]:
    """For a kernel that has to import numba itself."""
    return cast(Callable[_Parameters, _Result], _Deferred(make))


def _deferred(function: Callable[_Parameters, _Result], **options: object) -> Callable[_Parameters, _Result]:
    def make() -> Any:
        import numba

        try:
            return numba.njit(function, nogil=True, cache=True, **options)
        except RuntimeError:
            # Neither the install nor the user's cache folder is writable: compile at each start.
            return numba.njit(function, nogil=True, **options)

    return cast(Callable[_Parameters, _Result], _Deferred(make))


def _make_popcount() -> Any:
    import numba

    def typed(_typing_context: Any, _word: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.ctpop(arguments[0])

        return numba.int64(numba.uint64), generate

    count = numba.extending.intrinsic(typed)
    return numba.njit(lambda word: count(word))  # Only a kernel has a type to give.


# LLVM turns this into the widest population count that the processor has.
popcount: Callable[[Any], int] = _Deferred(_make_popcount)


def _make_saturating_add() -> Any:
    import numba

    def typed(_typing_context: Any, _one: Any, _other: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            byte = arguments[0].type
            kind = type(builder.function.ftype)(byte, [byte, byte])
            return builder.call(builder.module.declare_intrinsic("llvm.uadd.sat", [byte], kind), arguments)

        return numba.uint8(numba.uint8, numba.uint8), generate

    add = numba.extending.intrinsic(typed)
    return numba.njit(lambda one, other: add(one, other))


# The sum of two bytes, or 255 if it is more. A plain sum would be widened, and a loop of them slowed.
saturating_add: Callable[[Any, Any], Any] = _Deferred(_make_saturating_add)


WINDOW_BYTES, WINDOWS_AT_ONCE = 64, 32


def _make_add_windows() -> Any:
    import numba
    from llvmlite import ir

    def typed(_typing_context: Any, table: Any, starts: Any, first: Any, sums: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            narrow, wide = (ir.VectorType(ir.IntType(bits), WINDOW_BYTES) for bits in (8, 16))
            name = f"llvm.sadd.sat.v{WINDOW_BYTES}i8"
            add = numba.core.cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(narrow, [narrow, narrow]), name
            )

            def address(array: int, index: Any) -> Any:
                data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
                return builder.gep(data, [index])

            total, index = ir.Constant(narrow, None), arguments[2]
            for number in range(WINDOWS_AT_ONCE):
                start = builder.zext(
                    builder.load(address(1, builder.add(index, index.type(number)))), index.type
                )
                window = builder.load(builder.bitcast(address(0, start), narrow.as_pointer()), align=1)
                total = builder.call(add, [total, window])
            target = builder.bitcast(address(3, arguments[4]), wide.as_pointer())
            builder.store(
                builder.add(builder.load(target, align=2), builder.sext(total, wide)), target, align=2
            )

        return numba.void(table, starts, first, sums, at), generate

    add = numba.extending.intrinsic(typed)
    return numba.njit(lambda table, starts, first, sums, at: add(table, starts, first, sums, at))


# Sums the windows of signed bytes in `table` that begin at `starts[first:]`, saturating, and adds that to
# the 16-bit `sums[at:]`. Written as vectors, the total stays in registers, which a loop's would not.
add_windows: Callable[[Any, Any, int, Any, int], None] = _Deferred(_make_add_windows)
