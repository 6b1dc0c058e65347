"""Finds the command that was asked for, runs it, and turns mistakes into messages.

A command is a module of this package with `configure(parser)` and `run(args)`. Only the one that is called is
imported, so each pays for its own libraries alone.
"""

import argparse
import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from framework.errors import ModelError, ModelWarning, nearest

COMMANDS = {
    "list": "name the installed economies, or the shocks, variables and parameters of one",
    "run": "write the report of an economy, or run a .mod file: one HTML page, CSV tables and figures",
    "steady": "print the steady state",
    "check": "say whether an economy solves and its accounts close, and if not, why",
    "irf": "print the impulse responses to a shock",
    "moments": "print theoretical moments, or set them beside those of data",
    "equations": "print each sector's conditions, as text or LaTeX",
    "simulate": "print or save a simulation with random shocks",
    "path": "print or save a nonlinear path under perfect foresight",
    "compare": "set the impulse responses and moments of economies side by side",
    "export": "write an economy for Dynare or LaTeX",
    "estimate": "estimate an economy's parameters from data, by Bayesian MCMC",
    "match": "estimate parameters by the method of moments (GMM or SMM)",
    "optimize": "find the best coefficients of a policy rule",
}
MISTAKE, INTERRUPTED = 2, 130  # exit statuses


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `sectorwise` with these arguments, by default the process's own, and return the exit status."""
    if arguments is None:  # the process is ours, and short: sweeping its libraries' objects would take a tenth of it
        gc.freeze()
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console that lacks a letter shows its code; a file or a pipe gets UTF-8
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = partial(_warn, set())
            status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except SystemExit as stop:  # how argparse ends
        return stop.code if isinstance(stop.code, int) else MISTAKE
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ModelError, OSError) as error:
        print(f"sectorwise: {error}", file=sys.stderr)
        return MISTAKE
    except KeyboardInterrupt:
        print("sectorwise: interrupted.", file=sys.stderr)
        return INTERRUPTED
    return status


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0] if arguments else ""
    if name == "--version":
        print("sectorwise", import_module("importlib.metadata").version("sectorwise"))
        return 0
    if name in ("", "-h", "--help"):
        print(_usage(), file=sys.stdout if name else sys.stderr)
        return 0 if name else MISTAKE
    if name not in COMMANDS:
        raise ModelError(f"There is no command {name!r}.{nearest(name, COMMANDS)}\n{_usage()}")
    command = import_module(f"framework.cli.{name}")
    about = COMMANDS[name][0].upper() + COMMANDS[name][1:] + "."
    parser = argparse.ArgumentParser(f"sectorwise {name}", description=about, allow_abbrev=False)
    command.configure(parser)
    return command.run(parser.parse_args(_tied(arguments[1:]))) or 0


def _tied(arguments: list[str]) -> list[str]:
    """`--size -1e-3` as `--size=-1e-3`, which argparse would otherwise take for two options."""
    tied: list[str] = []
    for word in arguments:
        negative = word[:1] == "-" and word[1:].lstrip(".")[:1].isdigit() and "e" in word.lower()
        if negative and tied and tied[-1].startswith("--") and "=" not in tied[-1]:
            word = f"{tied.pop()}={word}"
        tied.append(word)
    return tied


def _usage() -> str:
    commands = "".join(f"\n  {name:<11}{about}" for name, about in COMMANDS.items())
    return (
        f"usage: sectorwise COMMAND ECONOMY [--add FEATURE] [--set NAME=VALUE] [options]\n\ncommands:{commands}\n\n"
        "ECONOMY is the name of an installed economy, file.py, file.py:name or file.mod.\n"
        "`sectorwise COMMAND --help` gives a command's options."
    )


def _warn(said: set[str], message: Warning | str, *_: Any, **__: Any) -> None:
    if str(message) not in said:
        said.add(str(message))
        print(f"warning: {message}", file=sys.stderr)
