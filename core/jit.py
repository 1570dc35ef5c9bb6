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


@made_on_first_use
def popcount() -> Callable[[Any], int]:
    """LLVM turns this into the widest population count that the processor has."""
    import numba

    def typed(_typing_context: Any, _word: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.ctpop(arguments[0])

        return numba.int64(numba.uint64), generate

    count = numba.extending.intrinsic(typed)
    kernel: Callable[[Any], int] = numba.njit(lambda word: count(word))  # Only a kernel has a type to give.
    return kernel


@made_on_first_use
def saturating_add() -> Callable[[Any, Any], Any]:
    """The sum of two bytes, or 255 if it is more. A plain sum would be widened, and a loop of them slowed."""
    import numba

    def typed(_typing_context: Any, _one: Any, _other: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            byte = arguments[0].type
            kind = type(builder.function.ftype)(byte, [byte, byte])
            return builder.call(builder.module.declare_intrinsic("llvm.uadd.sat", [byte], kind), arguments)

        return numba.uint8(numba.uint8, numba.uint8), generate

    add = numba.extending.intrinsic(typed)
    kernel: Callable[[Any, Any], Any] = numba.njit(lambda one, other: add(one, other))
    return kernel


@made_on_first_use
def prefetch() -> Callable[[int], None]:
    """Start to load the memory at an address. Any address is harmless."""
    import numba
    from llvmlite import ir

    def typed(_typing_context: Any, _address: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
            pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
            start = numba.core.cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            # For reading, into every cache, as data.
            builder.call(start, [builder.inttoptr(arguments[0], pointer), number(0), number(3), number(1)])

        return numba.void(numba.int64), generate

    start = numba.extending.intrinsic(typed)
    kernel: Callable[[int], None] = numba.njit(lambda address: start(address))
    return kernel
