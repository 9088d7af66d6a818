"""The files of a package, and the archives that hold them."""

from __future__ import annotations

import io
import stat
import tarfile
import time
import zipfile
from pathlib import Path

#: Each file's bytes by its path in the package.
Contents = dict[str, bytes]

EXECUTABLES = ("geosarreg", "createdump")


def read(folder: Path) -> Contents:
    files = (file for file in sorted(folder.rglob("*")) if file.is_file() and "__pycache__" not in file.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def under(folder: str, contents: Contents) -> Contents:
    return {f"{folder}/{name}": data for name, data in contents.items()}


def write_zip(path: Path, contents: Contents) -> Path:
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            entry = zipfile.ZipInfo(name, time.localtime()[:6])
            entry.create_system = 3  # Unix, without which the mode is ignored.
            entry.external_attr = (stat.S_IFREG | _mode(name)) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


def write_tar(path: Path, contents: Contents) -> Path:
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, data in contents.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode, entry.mtime = len(data), _mode(name), int(time.time())
            archive.addfile(entry, io.BytesIO(data))
    return path


def _mode(name: str) -> int:
    return 0o755 if name.rpartition("/")[2] in EXECUTABLES else 0o644
