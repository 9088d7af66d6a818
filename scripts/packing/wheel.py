"""The Python package as a wheel, with the program inside."""

from __future__ import annotations

import base64
import hashlib
from pathlib import Path
from typing import Any

from . import functions, notices
from .contents import Contents, read, under, write_zip
from .project import ROOT, VERSION, Platform

METADATA = f"""Metadata-Version: 2.1
Name: geosarreg
Version: {VERSION}
Summary: Registers SAR images to maps and to other images, and geocodes them. Needs GDAL 3.4 or later.
Author: The GeoSarReg authors
License: MIT; the bundled libraries are listed in {notices.NAME}
Keywords: sar,radar,gis,gdal,registration,geocoding
Classifier: Topic :: Scientific/Engineering :: GIS
Classifier: Typing :: Typed
Requires-Python: >=3.9
Description-Content-Type: text/markdown

"""


def build(folder: Path, platform: Platform | None, program: Contents, declarations: dict[str, Any]) -> Path:
    """With no platform, the program is the portable one."""
    tag = f"py3-none-{platform.wheel_tag if platform else 'any'}"
    package = {**read(ROOT / "src" / "python" / "geosarreg"), "tools.py": functions.module(declarations).encode(), **under("program", program)}
    about = {
        "METADATA": METADATA.encode() + (ROOT / "docs" / "python.md").read_bytes(),
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: geosarreg\nRoot-Is-Purelib: {'false' if platform else 'true'}\nTag: {tag}\n".encode(),
        "entry_points.txt": b"[console_scripts]\ngeosarreg = geosarreg.__main__:main\n",
        "LICENSE": program["LICENSE"],
        notices.NAME: program[notices.NAME],
    }
    about_folder = f"geosarreg-{VERSION}.dist-info"
    files = {**under("geosarreg", package), **under(about_folder, about)}
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{about_folder}/RECORD"] = "".join([*record, f"{about_folder}/RECORD,,\n"]).encode()
    return write_zip(folder / f"geosarreg-{VERSION}-{tag}.whl", files)


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
