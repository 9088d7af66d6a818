"""Compiles the program for a package."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import contents, notices
from .contents import Contents
from .project import ROOT, Platform

CLI = "src/GeoSarReg.Cli"


def dotnet(*words: str) -> None:
    options = ["-c", "Release", "--disable-build-servers", "-v:q", "--nologo"]
    try:
        subprocess.run(["dotnet", *words, *options], cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=True)
    except FileNotFoundError:
        sys.exit("geosarreg: the .NET 10 SDK is missing; install it and put dotnet on the PATH")
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)


def self_contained(platform: Platform, options: Sequence[str] = ()) -> Contents:
    """Compiled ahead of time, with its own .NET."""
    return _published(f"-p:DownloadFor={platform.runtime}", *options)


def portable(options: Sequence[str] = ()) -> Contents:
    """For any platform that has .NET."""
    files = _published(*options)
    return {name: data for name, data in files.items() if name not in ("geosarreg", "geosarreg.exe")}


def declarations() -> dict[str, Any]:
    """What `describe --json` says of the built-in tools, from the last portable build."""
    build = ROOT / "artifacts" / "bin" / "GeoSarReg.Cli" / "release"
    described: dict[str, Any] = json.loads(subprocess.check_output(["dotnet", str(build / "geosarreg.dll"), "describe", "--json"]))
    built_in = {folder.name for folder in (build / "plugins").iterdir()}
    return {**described, "tools": [tool for tool in described["tools"] if tool["plugin"] in built_in]}


def _published(*options: str) -> Contents:
    with tempfile.TemporaryDirectory() as folder:
        dotnet("publish", CLI, "-o", folder, *options)
        for documentation in Path(folder).glob("*.xml"):
            documentation.unlink()
        files = contents.read(Path(folder))
    return {**files, "LICENSE": (ROOT / "LICENSE").read_bytes(), notices.NAME: notices.text(files).encode()}
