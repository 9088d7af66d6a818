"""The program as an archive to unpack and run."""

from __future__ import annotations

from pathlib import Path

from .contents import Contents, under, write_tar, write_zip
from .project import VERSION, Platform


def build(folder: Path, platform: Platform, program: Contents) -> Path:
    name = f"geosarreg-{VERSION}-{platform.name}"
    if platform.system[0] == "Windows":
        return write_zip(folder / f"{name}.zip", under(name, program))
    return write_tar(folder / f"{name}.tar.gz", under(name, program))
