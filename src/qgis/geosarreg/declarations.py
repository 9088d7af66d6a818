"""What `geosarreg describe --json` says, as types. Fields that a later release adds are ignored."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class Option:
    name: str
    description: str
    kind: str
    required: bool = False
    list: bool = False
    default: str | None = None
    unit: str | None = None
    choices: tuple[str, ...] = ()
    min: float | None = None
    above: float | None = None
    max: float | None = None
    # For the input of a chain: the options of its steps that take it.
    feeds: tuple[str, ...] = ()

    @staticmethod
    def read(json: dict[str, Any]) -> Option:
        known = {field.name: json[field.name] for field in fields(Option) if field.name in json}
        known["choices"] = tuple(json["choices"])
        known["feeds"] = tuple(json.get("feeds", ()))
        return Option(**known)

    @property
    def key(self) -> str:
        """The name as Processing spells it: PIXEL_SIZE."""
        return self.name.upper().replace("-", "_")

    @property
    def is_output(self) -> bool:
        return self.kind.endswith("-output")

    @property
    def is_input(self) -> bool:
        return self.kind in ("raster", "vector", "raster-or-vector", "registration", "file")


@dataclass(frozen=True)
class Tool:
    name: str
    summary: str
    group: str
    details: str
    example: str
    options: tuple[Option, ...]
    # A ready chain is described as a tool is, with its inputs for options.
    is_chain: bool = False

    @staticmethod
    def read(json: dict[str, Any], is_chain: bool = False) -> Tool:
        options = tuple(Option.read(option) for option in json["options"])
        return Tool(json["name"], json["summary"], json["group"], json["details"], json["example"], options, is_chain)


@dataclass(frozen=True)
class Catalog:
    version: str
    tools: tuple[Tool, ...]
    chains: tuple[Tool, ...]
    warnings: tuple[str, ...]
