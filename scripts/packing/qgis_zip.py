"""The QGIS plugin, for Plugins > Install from ZIP."""

from __future__ import annotations

from pathlib import Path

from .contents import Contents, read, under, write_zip
from .project import ROOT, VERSION, Platform


def build(folder: Path, platform: Platform, program: Contents) -> Path:
    return write_zip(folder / f"geosarreg-qgis-{VERSION}-{platform.name}.zip", under("geosarreg", {**_plugin(), **under("bin", program)}))


def build_without_program(folder: Path) -> Path:
    return write_zip(folder / f"geosarreg-qgis-{VERSION}.zip", under("geosarreg", _plugin()))


def _plugin() -> Contents:
    files = read(ROOT / "src" / "qgis" / "geosarreg")
    return {**files, "LICENSE": (ROOT / "LICENSE").read_bytes(), "metadata.txt": files["metadata.txt"] + f"version={VERSION}\n".encode()}
