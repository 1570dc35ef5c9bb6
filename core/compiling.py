"""Compile the inner loops with numba, without the GIL and cached between runs."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.extending import intrinsic

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


def compiled(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    try:
        kernel = numba.njit(function, nogil=True, cache=True)
    except RuntimeError:
        # Neither the install nor the user's cache folder is writable: compile at each start.
        kernel = numba.njit(function, nogil=True)
    return cast(Callable[_Parameters, _Result], kernel)


def _popcount(_typing_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


# LLVM turns this into the widest population count that the processor has.
popcount: Callable[[Any], int] = intrinsic(_popcount)
