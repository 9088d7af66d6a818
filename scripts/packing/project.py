"""The checkout, and the platforms that it is packed for."""

from __future__ import annotations

import platform
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext("PropertyGroup/Version")


@dataclass(frozen=True)
class Platform:
    name: str
    runtime: str
    wheel_tag: str
    # What Python's platform.system() and platform.machine() say there.
    system: tuple[str, str]


# A wheel's tag names the oldest glibc or macOS that .NET 10's binaries load on.
PLATFORMS = {
    each.name: each
    for each in (
        Platform("windows-x64", "win-x64", "win_amd64", ("Windows", "AMD64")),
        Platform("linux-x64", "linux-x64", "manylinux_2_27_x86_64", ("Linux", "x86_64")),
        Platform("linux-arm64", "linux-arm64", "manylinux_2_27_aarch64", ("Linux", "aarch64")),
        Platform("macos-arm64", "osx-arm64", "macosx_12_0_arm64", ("Darwin", "arm64")),
    )
}


def this_platform() -> Platform | None:
    if platform.system() == "Linux" and platform.libc_ver()[0] != "glibc":
        return None
    return next((each for each in PLATFORMS.values() if each.system == (platform.system(), platform.machine())), None)
