"""The `mtlength` command. It imports nothing heavy until it knows what is asked."""

import argparse
import atexit
import errno
import gc
import io
import sys
from importlib import import_module

from mtlength import __version__
from mtlength.errors import InputError


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number from 1")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mtlength",
        description="A model of microtubule length regulation. `snakemake --cores N` runs a study.",
    )
    parser.add_argument("--version", action="version", version=f"mtlength {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    init = command("init", "write a study folder with a commented config")
    init.add_argument("folder", metavar="DIR")
    calibrate = command("calibrate", "print the calibrated parameters for each γ")
    fit = command("fit", "fit the config's data, and print the estimates and the verdict")
    describe = command("describe", "print a table's columns, units and provenance")
    describe.add_argument("file", metavar="FILE.parquet")
    describe.add_argument("--write-config", metavar="OUT", help="save the config that remakes it")
    steps = command("steps", "check a config and list the workflow's steps")
    step = command("step", "run one step of the workflow")
    step.add_argument("name", metavar="NAME")
    step.add_argument("--threads", type=_positive, default=1, metavar="N")
    prepare = command("prepare", "record which config and code the results must come from")
    prune = command("prune", "list calibrations and shards that the config does not use")
    prune.add_argument("--delete", action="store_true", help="delete them")
    command("compile", "compile the engines, so that later runs start quickly")

    for reader in (calibrate, fit, steps, step, prepare, prune):
        reader.add_argument(
            "configs",
            nargs="*",
            metavar="CONFIG",
            help="files that override ./config.yaml, if there is one, and then each other",
        )
    return parser


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # γ and µ on a terminal that lacks them
    # Collecting garbage among the libraries, as they load and at exit, is a fifth of a short job.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    options = vars(_parser().parse_args(arguments))
    try:
        getattr(import_module("mtlength.commands"), f"run_{options.pop('command')}")(**options)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        sys.exit(141)
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = " Free some space and run the same command again." if is_full else ""
        sys.exit(f"Error: {error}.{remedy}")
