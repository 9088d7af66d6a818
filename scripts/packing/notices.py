"""The licences of other people's code in a package, from what the build says that it holds."""

from __future__ import annotations

import json
import re
from pathlib import Path
from xml.etree import ElementTree

from .contents import Contents
from .project import ROOT

NAME = "THIRD-PARTY-LICENSES.txt"
TEXTS = Path(__file__).with_name("licences")
INTRODUCTION = """GeoSarReg holds the following work of others, unchanged but for being compiled ahead of time.
Each library is a file of its own, which you may replace with your own build. GDAL is not included."""


def text(program: Contents) -> str:
    entries = []
    # By title. Several of Microsoft's packages bring the same notices, which are given once.
    texts: dict[str, str] = {}
    for package in _packages(program):
        licence, entry = _entry(package)
        entries.append(entry)
        texts[licence] = (TEXTS / f"{licence}.txt").read_text("utf-8")
        for file in sorted(package.iterdir()):
            if re.match("third-?party|notice", file.name, re.IGNORECASE) and (notice := file.read_text("utf-8-sig")) not in texts.values():
                texts[f"Notices of {package.parent.name}"] = notice
    for file in sorted(ROOT.glob("plugins/**/LICENSE")):
        entries.append(f"{file.parent.name}\n  Licence: its own, below")
        texts[file.parent.name] = file.read_text("utf-8")
    return "\n\n".join([INTRODUCTION, *entries, *(f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{body}" for title, body in texts.items())])


def _packages(program: Contents) -> list[Path]:
    """The folder of each NuGet package that the program or a plugin uses, and of .NET itself where it is included."""
    assets = json.loads((ROOT / "artifacts" / "obj" / "GeoSarReg.Cli" / "project.assets.json").read_text("utf-8"))
    names = set()
    for name, data in program.items():
        if name.endswith(".deps.json"):
            libraries = json.loads(data)["libraries"]
            names |= {key.lower().removeprefix("runtimepack.") for key, library in libraries.items() if library["type"] in ("package", "runtimepack")}
    return [next(folder for cache in assets["packageFolders"] if (folder := Path(cache, name)).is_dir()) for name in sorted(names)]


def _entry(package: Path) -> tuple[str, str]:
    """The licence under which a package is passed on, and its lines in the list."""
    metadata = ElementTree.parse(next(package.glob("*.nuspec")))

    def field(name: str) -> str:
        return metadata.findtext(f".//{{*}}{name}") or ""

    offered = [re.sub("-only$|-or-later$", "", licence) for licence in field("license").split(" OR ")]
    known = [licence for licence in offered if (TEXTS / f"{licence}.txt").is_file()]
    if not known:
        raise SystemExit(f"{field('id')} is under '{field('license')}'; check that it may be passed on, and add its text to {TEXTS}")
    repository = metadata.find(".//{*}repository")
    source = field("projectUrl") if repository is None else f"{repository.get('url', '')} {repository.get('commit', '')}".strip()
    lines = [f"{field('id')} {field('version')}", field("copyright") or field("authors"), f"Licence: {field('license')}", f"Source: {source}"]
    return known[0], "\n  ".join(lines)
