"""What the package raises and warns of."""

from __future__ import annotations

import re

# Members of fuvar_status.
INVALID_INPUT, INVALID_ARGUMENT, CANCELLED, IO_FAILED = 2, 3, 4, 10


class FuVarError(Exception):
    """A call to the library failed. The statuses are listed in fuvar.h."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status

    def __reduce__(self) -> tuple[type[FuVarError], tuple[int, str]]:
        return type(self), (self.status, str(self))


class InputError(FuVarError, ValueError):
    """The images, files or options cannot be fused as given."""


class FileError(FuVarError, OSError):
    """A read or a write failed, as on a full disk."""


class FuVarWarning(UserWarning):
    """A reason to distrust a result."""

    @property
    def code(self) -> str | None:
        """The stable name in brackets at its end, which docs/warnings.md explains."""
        ending = re.search(r" \[([a-z][a-z0-9-]*)\]$", str(self))
        return ending[1] if ending else None


def error_of(status: int, message: str) -> FuVarError:
    kinds = {INVALID_INPUT: InputError, INVALID_ARGUMENT: InputError, IO_FAILED: FileError}
    return kinds.get(status, FuVarError)(status, message)
