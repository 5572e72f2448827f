"""Running a script's function as a Snakemake job."""

import gc
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mtflow import finish_loading
from mtlength.errors import InputError, exiting_on_error

# Parameters that `tracking.track` adds to a rule, which are not its script's to use.
TRACKING = ("code", "fingerprint", "input_fingerprints")


@contextmanager
def running() -> Iterator[Any]:
    """Yields the script's `snakemake` object, and sends all that is printed to the rule's log."""
    snakemake = sys.modules["__main__"].snakemake
    for path in snakemake.log[:1]:
        with Path(path).open("wb") as log:
            os.dup2(log.fileno(), sys.stdout.fileno())
            os.dup2(log.fileno(), sys.stderr.fileno())
    gc.freeze()  # or every collection would search the libraries
    finish_loading()
    with exiting_on_error():
        # Or a result would be labelled as the work of code that did not make it.
        if (code := snakemake.params.get("code")) and code.has_changed():
            raise InputError("The code changed during the run. Run Snakemake again.")
        yield snakemake
        print("wrote", *snakemake.output, sep="\n  ")


def arguments_for(function: Callable, snakemake: Any) -> dict[str, Any]:
    """The rule's named inputs and params. They are all that a function sees of the study."""
    arguments = dict(snakemake.input.items())
    arguments |= {name: value for name, value in snakemake.params.items() if name not in TRACKING}
    if "threads" in inspect.signature(function).parameters:
        arguments["threads"] = snakemake.threads
    return arguments


def unusable(path: str, problem: str) -> InputError:
    remedy = "Run" if problem == "is missing" else "Delete it and run"
    return InputError(f"{path} {problem}. {remedy} Snakemake again to remake it.")


@contextmanager
def reading(path: str, *damage: type[Exception]) -> Iterator[None]:
    """Turns a failure to read an input into an error that names it."""
    failures: tuple[type[Exception], ...] = (OSError, EOFError, LookupError, TypeError, ValueError)
    failures += damage
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise unusable(path, "is missing") from None
    except failures:
        raise unusable(path, "is truncated, damaged or not one of this workflow's") from None
