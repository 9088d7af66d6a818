"""What pip calls to install from a checkout or a git URL (PEP 517)."""

from __future__ import annotations

from pathlib import Path

from . import program, wheel
from .project import this_platform


class UnsupportedOperation(Exception):
    """PEP 517 gives the name."""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    platform = this_platform()
    files = program.portable()
    declarations = program.declarations()
    if platform is not None:
        files = program.self_contained(platform)
    return wheel.build(Path(wheel_directory), platform, files, declarations).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the source is the git repository; build a wheel from that")
