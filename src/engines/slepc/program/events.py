"""How a rank speaks to lowmode: a line of JSON on standard output, which every launcher passes on."""

import json
import os


def tell(event: str, **fields: object) -> None:
    # One write, so that the lines of different ranks do not mix.
    os.write(1, f'\nlowmode:{json.dumps({"event": event, **fields})}\n'.encode())


def root_cause(error: BaseException) -> BaseException:
    """petsc4py wraps an error that passes one of our operators in a SystemError."""
    return root_cause(error.__cause__) if isinstance(error, SystemError) and error.__cause__ else error


class Refusal(Exception):
    """Becomes a LowmodeError with this code."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Stalled(Exception):
    """A search gets no further. The message says why."""


class OutOfSteps(Exception):
    """The search has taken maxSteps steps."""
