"""The `lrpspd` command."""

import argparse
import errno
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import TextIO

from ..model.errors import BackendError, InputError, printable
from ..model.version import __version__
from ..solving.signals import Stop, catching_signals
from . import bench, check, convert, experiment, fetch, generate, info, plot, selftest, solve
from .options import BAD_INPUT

_COMMANDS = solve, check, convert, generate, plot, fetch, experiment, bench, info, selftest
# The terminal has closed, or a reader such as `head` has seen enough. Windows calls a closed pipe EINVAL.
_READER_HAS_GONE = errno.EPIPE, errno.EIO, errno.EINVAL
_BROKEN_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="lrpspd", description="Location-routing with simultaneous pickup and delivery."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        command = commands.add_parser(
            module.__name__.rpartition(".")[2], help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Only intermixed parsing lets options stand between an optional INSTANCE and the SOLUTION.
    named = commands.choices.get(words[0]) if words else None
    options = named.parse_intermixed_args(words[1:]) if named else parser.parse_args(words)
    log, handler = logging.getLogger("lrpspd_gpu"), logging.StreamHandler()
    log.setLevel(logging.WARNING if getattr(options, "quiet", False) else logging.INFO)
    log.addHandler(handler)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    stop = Stop()
    try:
        with catching_signals(patient=False) as stop, warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: log.warning(f"warning: {printable(str(message))}")
            warnings.filterwarnings("default", "the .* parameter .* has no effect", DeprecationWarning)
            status = options.run(options)
        if sys.stdout is not None:
            sys.stdout.flush()
        return stop.exit_status if stop.signal else status
    except (InputError, BackendError) as error:
        for line in str(error).split("\n"):
            log.error(f"error: {printable(line)}")
        return BAD_INPUT
    except MemoryError:
        log.error("error: there is not enough memory for this instance and these settings")
        return BAD_INPUT
    except KeyboardInterrupt:
        log.error("Interrupted.")
        return stop.exit_status
    except OSError as error:
        if error.errno in _READER_HAS_GONE and error.filename is None:
            _discard(sys.stdout, sys.stderr)
            return stop.exit_status if stop.signal else _BROKEN_PIPE
        if error.errno != errno.ENOSPC:
            raise
        log.error(f"error: {error.filename or 'the standard output'}: no space left on device")
        _discard(sys.stdout)
        return BAD_INPUT
    finally:
        log.removeHandler(handler)


def _discard(*streams: TextIO) -> None:
    """Python flushes them when it exits, which would fail again."""
    with open(os.devnull, "w") as nowhere:
        for stream in filter(None, streams):
            with suppress(OSError):  # It is no real file.
                os.dup2(nowhere.fileno(), stream.fileno())
