"""Where the program is, and which GDAL it gets."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from ._errors import Error

BUNDLED = Path(__file__).with_name("program")


def command() -> list[str]:
    """The file in GEOSARREG_PROGRAM, else the wheel's own."""
    own = BUNDLED / ("geosarreg.exe" if os.name == "nt" else "geosarreg")
    usual = own if own.is_file() else BUNDLED / "geosarreg.dll"
    program = Path(os.environ.get("GEOSARREG_PROGRAM") or usual).absolute()
    if not program.is_file():
        raise Error(f"the program '{program}' does not exist; correct GEOSARREG_PROGRAM if it is set, or install the wheel again")
    if program.suffix.lower() != ".dll":
        return [str(program)]
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise Error("this wheel needs .NET 10, and dotnet is not on the PATH; install it, or the wheel for your platform, which needs none")
    return [dotnet, str(program)]


def environment() -> dict[str, str]:
    """In a conda environment that has GDAL, that one is used, even where a notebook's kernel has not activated it."""
    variables = dict(os.environ)
    folder = Path(sys.prefix, "Library/bin" if os.name == "nt" else "lib")
    is_conda = Path(sys.prefix, "conda-meta").is_dir()
    has_gdal = any(any(folder.glob(pattern)) for pattern in ("gdal.dll", "libgdal.so*", "libgdal.*dylib"))
    if is_conda and has_gdal and not variables.get("GEOSARREG_GDAL"):
        variables["GEOSARREG_GDAL"] = str(folder)
    return variables
