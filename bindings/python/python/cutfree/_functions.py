"""What a runtime needs to know of a Python function."""

import functools
import inspect
from collections.abc import Callable

from ._errors import UsageError


def is_function(value: object) -> bool:
    """Whether a callable that is passed to a term is meant to be called, as a class is not."""
    return inspect.isroutine(value) or isinstance(value, functools.partial)


def arity(function: Callable[..., object]) -> int:
    """The number of positional arguments that `function` requires."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        parameters = []
    required = sum(
        each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
        and each.default is each.empty
        for each in parameters
    )
    if required == 0:
        raise UsageError(
            f"cannot tell how many arguments {function!r} takes "
            "(define it with arity=, or pass it as a plain object in Host)"
        )
    return required
