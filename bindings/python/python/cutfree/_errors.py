"""What cutfree raises."""

from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from ._native import Stats, Term


class Error(Exception):
    """The base of all of cutfree's exceptions."""

    help: str | None = None
    """What would mend it. The message holds this too."""
    line: int | None = None
    """The line, from 1, of an error of reading or of the definition that was running."""
    column: int | None = None
    """The column there in characters, from 1."""


class ParseError(Error, ValueError):
    """The text is not a term, or is an improper ESC term. See `line` and `column`."""


class TermError(Error, ValueError):
    """The operation does not take this term: it is open, or of another language."""


class UsageError(Error, ValueError):
    """An unknown name, an option out of range, or a value of another runtime."""


class Untypable(Error):
    """The term has no type."""


class Mismatch(Error):
    """`verify` found a transition that does not follow the calculus, or a file's claim."""

    term: "Term | None" = None
    """From `verify_random`, the smallest term that was found for it."""


class Stopped(Error):
    """Evaluation stopped before it had an answer."""

    status: ClassVar[str]
    """The same reason as an `Evaluation` gives it."""
    definition: str | None = None
    """The definition that was running, if that is known."""
    stats: "Stats | None" = None
    """The counts until then, where there was a run to count."""


class OutOfFuel(Stopped):
    """The `fuel` is spent."""

    status = "out-of-fuel"


class Timeout(Stopped):
    """The `timeout` has passed."""

    status = "timeout"


class OutOfMemory(Stopped):
    """More than `memory` was needed."""

    status = "out-of-memory"


class TooLarge(Stopped):
    """A term passed `max_size`, or one of the fixed bounds on sizes."""

    status = "too-large"


class Clash(Stopped):
    """An ESC cut joins things that do not match, or an operation on integers has no result."""

    status = "clash"


class NoNormalForm(Stopped):
    """A recursive value needs or contains itself."""

    status = "no-normal-form"


class ReadWarning(UserWarning):
    """Bytes follow a packed term, and were not read."""


# Tracebacks and pickles name them as they are imported.
for _public in (ReadWarning, Error, *Error.__subclasses__(), *Stopped.__subclasses__()):
    _public.__module__ = "cutfree"
