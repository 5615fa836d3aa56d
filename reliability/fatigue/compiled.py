"""Compiling the few loops that are sequential by nature."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """The function under numba, which is imported on the first call and keeps its work on disk."""

    @cache
    def machine_code() -> Any:
        import numba

        try:
            return numba.njit(function, cache=True, nogil=True, error_model="numpy")
        except RuntimeError:  # There is no folder that it may write to.
            return numba.njit(function, nogil=True, error_model="numpy")

    @wraps(function)
    def call(*arguments: P.args, **named: P.kwargs) -> R:
        return machine_code()(*arguments, **named)

    return call
