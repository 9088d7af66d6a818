"""Runs the program to its end, and turns what it says into results, progress, warnings and exceptions."""

from __future__ import annotations

import json
import logging
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import IO, Any, Union

from . import _program
from ._errors import Error, InputError, Refused, ToolWarning
from ._result import Result, with_report

#: True shows progress on standard error. A function is called with the task and the fraction of it that is done.
Progress = Union[bool, Callable[[str, float], object]]

EXCEPTIONS = {2: InputError, 3: Refused}
# How long an interrupted run may take to clean up before it is killed.
CLEAN_UP_SECONDS = 30
PROGRESS = re.compile(r"progress: (\d+) (.*)")
WARNING = "warning: "
# Such a line comes again with the results.
FAILURES = ("error: ", "refused: ", "internal error: ", "cancelled: ")
NO_CONSOLE_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)

log = logging.getLogger("geosarreg")


def execute(words: list[str], progress: Progress = False) -> Result:
    messages: list[str] = []
    # Results go to a file, so that only one pipe has to be kept from filling.
    with tempfile.TemporaryFile() as output:
        with _progress_shown(progress) as show, _running(words, output) as (process, lines):
            for line in lines:
                if step := PROGRESS.fullmatch(line):
                    show(step[2], int(step[1]) / 100)
                elif not line.startswith(FAILURES):
                    messages.append(line)
                    log.info("%s", line)
            exit_code = process.wait()
        output.seek(0)
        try:
            values: dict[str, Any] = json.load(output)
        except ValueError:
            raise Error(" ".join([f"geosarreg ended with code {exit_code} and no results.", *messages[-5:]])) from None

    for message in messages:
        if message.startswith(WARNING):
            warnings.warn(message[len(WARNING) :], ToolWarning, stacklevel=_depth_of_caller())
    result = with_report(values)
    if exit_code != 0:
        raise EXCEPTIONS.get(exit_code, Error)(values.get("message", f"geosarreg ended with code {exit_code}"), result)
    return result


@contextmanager
def _running(words: list[str], output: IO[bytes]) -> Iterator[tuple[subprocess.Popen[str], Iterator[str]]]:
    """The process and its messages. Leaving early, as on Ctrl-C, cancels the run and waits while it removes what it has begun."""
    command = _program.command()
    try:
        process = subprocess.Popen(
            [*command, *words, "--json", "--supervised"],
            env=_program.environment(),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=NO_CONSOLE_WINDOW,
            # Ctrl-C reaches only Python. Coming on top of the closed pipe, it would stop the clean-up.
            start_new_session=True,
        )
    except OSError as problem:
        raise Error(f"'{command[0]}' cannot be started: {problem.strerror}") from problem
    assert process.stdin and process.stderr
    try:
        yield process, _lines(process.stderr)
    finally:
        process.stdin.close()
        try:
            process.wait(CLEAN_UP_SECONDS)
        finally:
            process.kill()


def _lines(stream: IO[str]) -> Iterator[str]:
    """Reads on a thread, since Ctrl-C does not interrupt the read of a pipe on Windows."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        with stream:
            for line in stream:
                lines.put(line.rstrip("\n"))
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            line = lines.get(timeout=0.2)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line


@contextmanager
def _progress_shown(progress: Progress) -> Iterator[Callable[[str, float], object]]:
    if progress is not True:
        yield progress or (lambda task, fraction: None)
        return
    width = 0

    def show(task: str, fraction: float) -> None:
        nonlocal width
        text = f"{task}: {fraction:.0%}"
        width = max(width, len(text))
        print("\r" + text.ljust(width), end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r" + " " * width, end="\r", file=sys.stderr, flush=True)


def _depth_of_caller() -> int:
    """The stack level of the user's own line, seen from the function that calls this."""
    frame: FrameType | None = sys._getframe(1)
    depth = 1
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame = frame.f_back
        depth += 1
    return depth
