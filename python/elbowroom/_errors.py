"""Each exception carries the message that the command would print."""

from ._records import Record, Table, decode


class ElbowroomError(Exception):
    """The base of all of them."""


class InputError(ElbowroomError, ValueError):
    """A file or a problem cannot be read. For a spreadsheet, `columns` tells what each column was taken for."""

    file: str | None = None
    line: int | None = None
    columns: Table


class UsageError(ElbowroomError, ValueError):
    """An argument is out of range, or does not suit the problem."""


class OutputError(ElbowroomError, OSError):
    """A file cannot be written."""


class NoPlan(ElbowroomError):
    """There is no plan. `status` is "infeasible" if that is proved, and else "unknown"."""

    status: str
    reason: Record


class UnsafePlan(ElbowroomError):
    """A plan or a schedule from a file fails the check."""

    faults: Table


class EventRefused(ElbowroomError, ValueError):
    """An event cannot be used, and has changed nothing. In a batch, `index` is its position."""

    code: str
    index: int | None


def make(kind: str, message: str, details: str) -> ElbowroomError:
    error: ElbowroomError = globals()[kind](message)
    vars(error).update(decode(details))
    return error
