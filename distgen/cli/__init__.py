"""The command line: argument parsing and printing."""

import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence

from distgen.cli.arguments import parser
from distgen.errors import DistgenError, InputError
from distgen.runtime import PHASES
from distgen.runtime.garbage import collect_rarely

log = logging.getLogger("distgen")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    if argv is None:  # else a program of someone else's has called
        collect_rarely()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handler, level = _Messages(), log.level
    log.addHandler(handler)
    log.setLevel(
        logging.WARNING if arguments.quiet else PHASES if getattr(arguments, "verbose", True) else logging.INFO
    )
    try:
        module, _, function = arguments.command.partition(":")
        return getattr(importlib.import_module(f"distgen.cli.{module}"), function)(arguments) or 0
    except DistgenError as error:
        log.error("%s", error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        keeps_runs = arguments.command.startswith(("training", "cluster")) and (
            arguments.out or arguments.command != "training:demo"
        )
        log.error("interrupted%s", "; the same command resumes" if keeps_runs else "")
        return 130
    except BrokenPipeError:  # the reader has had enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


class _Messages(logging.Handler):
    """Writes to standard error, above any progress bar. A warning is given once."""

    def __init__(self) -> None:
        super().__init__()
        self._warned: set[int] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            if (key := hash(record.getMessage())) in self._warned:
                return
            self._warned.add(key)
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        bars = sys.modules.get("tqdm")
        (bars.tqdm.write if bars else print)(prefix + record.getMessage(), file=sys.stderr)
