"""Finds and runs the geosarreg program. Knows nothing of QGIS."""

from __future__ import annotations

import json
import os
import queue
import re
import shutil
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Callable, Protocol

from .declarations import Catalog, Tool

NAME = "geosarreg.exe" if os.name == "nt" else "geosarreg"
BUNDLED = Path(__file__).with_name("bin") / NAME
DONE, REFUSED = 0, 3
# Long enough for a checkout's launcher to build the program.
DESCRIBE_SECONDS = 300
# How long a cancelled run may take to clean up before it is killed.
CLEAN_UP_SECONDS = 30
PROGRESS = re.compile(r"progress: (\d+) (.*)")
WARNING = "warning: "
NO_CONSOLE_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class ProgramError(Exception):
    """The program is missing, or is not GeoSarReg."""


class Feedback(Protocol):
    """The part of QgsProcessingFeedback that a run uses."""

    def isCanceled(self) -> bool:
        ...

    def setProgress(self, percent: float) -> None:
        ...

    def setProgressText(self, text: str) -> None:
        ...

    def pushInfo(self, text: str) -> None:
        ...

    def pushWarning(self, text: str) -> None:
        ...


@dataclass(frozen=True)
class Outcome:
    exit: int
    results: dict[str, Any]


@dataclass(frozen=True)
class Program:
    command: tuple[str, ...]
    # What is added to its environment.
    variables: dict[str, str]

    @staticmethod
    def find(chosen: str | None, variables: dict[str, str]) -> Program:
        """The chosen file, else that in GEOSARREG_PROGRAM, else the zip's own, else the one on the PATH or where `dotnet tool install -g` puts it."""
        chosen = chosen or os.environ.get("GEOSARREG_PROGRAM")
        if chosen and not os.path.isfile(chosen):
            raise ProgramError(f"The program '{chosen}' does not exist")
        path = chosen or _bundled() or _installed()
        if path is None:
            raise ProgramError("The program geosarreg was not found; the zip for your platform has it inside")
        starters = {".dll": ("dotnet",), ".ps1": ("powershell", "-NoProfile", "-File")}
        return Program((*starters.get(Path(path).suffix.lower(), ()), os.path.abspath(path)), variables)

    def describe(self) -> Catalog:
        with self._start(["describe", "--json"], subprocess.PIPE) as process:
            try:
                output, error = process.communicate(timeout=DESCRIBE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                raise ProgramError(f"'{self.command[-1]}' gave no answer in {DESCRIBE_SECONDS} s") from None
        try:
            described = json.loads(output)
            warnings = tuple(line[len(WARNING) :] for line in error.splitlines() if line.startswith(WARNING))
            tools = tuple(Tool.read(tool) for tool in described["tools"])
            chains = tuple(Tool.read(chain, is_chain=True) for chain in described.get("chains", ()))
            return Catalog(described["version"], tools, chains, warnings)
        except (ValueError, LookupError, TypeError):
            cause = " ".join(error.split())[:300].rstrip(".") or "it is not GeoSarReg"
            raise ProgramError(f"'{self.command[-1]}' did not describe its tools: {cause}") from None

    def run(self, words: list[str], feedback: Feedback, reword: Callable[[str], str]) -> Outcome:
        """Runs a tool to its end, passing on its messages and progress. Cancelling lets it remove what it has begun."""
        # Results go to a file, so that only one pipe has to be kept from filling.
        with tempfile.TemporaryFile() as output:
            with self._start([*words, "--json", "--supervised"], output) as process:
                _follow(process, feedback, reword)
            output.seek(0)
            try:
                return Outcome(process.returncode, json.load(output))
            except ValueError:
                message = f"GeoSarReg stopped without results (status {process.returncode}); see the log"
                return Outcome(process.returncode or 1, {"message": message})

    def _start(self, words: list[str], output: int | IO[bytes]) -> subprocess.Popen[str]:
        try:
            return subprocess.Popen(
                [*self.command, *words],
                env={**os.environ, **self.variables},
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                creationflags=NO_CONSOLE_WINDOW,
            )
        except OSError as problem:
            raise ProgramError(f"'{self.command[0]}' cannot be started: {problem.strerror}") from problem


def _bundled() -> str | None:
    if not BUNDLED.is_file():
        return None
    # QGIS unpacks a zip without its permissions.
    if not os.access(BUNDLED, os.X_OK):
        try:
            BUNDLED.chmod(0o755)
        except OSError as problem:
            raise ProgramError(f"'{BUNDLED}' cannot be made executable: {problem.strerror}") from problem
    return str(BUNDLED)


def _installed() -> str | None:
    # shutil.which would try the working directory first on Windows.
    folders = [*os.get_exec_path(), str(Path.home() / ".dotnet" / "tools")]
    return next(filter(None, (shutil.which(os.path.join(folder, NAME)) for folder in folders if os.path.isabs(folder))), None)


def _follow(process: subprocess.Popen[str], feedback: Feedback, reword: Callable[[str], str]) -> None:
    assert process.stdin and process.stderr
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    threading.Thread(target=_read, args=(process.stderr, lines.put), daemon=True).start()
    deadline, task = float("inf"), ""
    while True:
        if feedback.isCanceled() and not process.stdin.closed:
            process.stdin.close()
            deadline = time.monotonic() + CLEAN_UP_SECONDS
        if time.monotonic() > deadline:
            process.kill()
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            return
        if progress := PROGRESS.fullmatch(line):
            if progress[2] != task:
                feedback.setProgressText(task := progress[2])
            feedback.setProgress(int(progress[1]))
        elif line.startswith(WARNING):
            feedback.pushWarning(reword(line[len(WARNING) :]))
        elif not line.startswith(("error: ", "refused: ", "internal error: ", "cancelled: ")):  # These come again with the results.
            feedback.pushInfo(reword(line))


def _read(stream: IO[str], put: Callable[[str | None], None]) -> None:
    for line in stream:
        put(line.rstrip("\n"))
    put(None)
