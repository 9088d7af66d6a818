"""Writes the Python package's module `tools`: a typed function for each tool's declaration."""

from __future__ import annotations

import keyword
import re
import textwrap
from typing import Any

Declaration = dict[str, Any]

HEAD = '''"""The built-in tools. This file is generated from their declarations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from ._arguments import File
from ._commands import call as _call
from ._process import Progress
from ._result import Result
'''
# The kinds that are not here are files. Text may be numbers with commas between them, as in --scale-range MIN,MAX.
TYPES = {"flag": "bool", "whole-number": "int", "number": "float", "crs": "str", "text": "str | float | Sequence[str | float]"}
# Each one's name, type and default, and description.
COMMON = [
    ("overwrite", "bool = False", "Replace outputs that exist. An input is never replaced."),
    ("threads", "int | None = None", "Threads to use. By default one for each core."),
    ("memory", "int | None = None", "Megabytes for pixels in flight."),
    ("plugins", "File | Iterable[File] | None = None", "Further folders of plugins."),
    ("progress", "Progress = False", "True shows progress. A function is called with the task and the fraction of it that is done."),
]
RAISES = ["InputError: An option or a file is wrong.", "Refused: The tool found no answer that can be trusted."]


def module(declarations: Declaration) -> str:
    tools = declarations["tools"]
    names = f"__version__ = {declarations['version']!r}\n__all__ = {[_identifier(tool['name']) for tool in tools]!r}\n"
    return "\n\n".join([f"{HEAD}\n{names}", *map(_function, tools)])


def _function(tool: Declaration) -> str:
    parameters = [(_identifier(option["name"]), _annotation(option), _description(option)) for option in tool["options"]] + COMMON
    paragraphs = [_wrapped(line, "") for line in [tool["summary"], *(tool["details"] or "").splitlines()] if line.strip()]
    paragraphs.append("\n".join(["Args:", *(_wrapped(f"{name}: {description}", "    ") for name, _, description in parameters)]))
    paragraphs.append("\n".join(["Raises:", *(_wrapped(line, "    ") for line in RAISES)]))
    docstring = textwrap.indent("\n\n".join(paragraphs), "    ").strip().replace("\\", "\\\\").replace('"""', r"\"\"\"")
    lines = [
        f"def {_identifier(tool['name'])}(",
        "    *,",
        *(f"    {name}: {annotation}," for name, annotation, _ in parameters),
        ") -> Result:",
        f'    """{docstring}\n    """',
        "    return _call(",
        f'        "{tool["name"]}",',
        *(f"        {name}={name}," for name, _, _ in parameters),
        "    )\n",
    ]
    return "\n".join(lines)


def _identifier(name: str) -> str:
    return name.replace("-", "_") + ("_" if keyword.iskeyword(name) else "")


def _annotation(option: Declaration) -> str:
    kind = option["kind"]
    one = f"Literal{option['choices']!r}" if kind == "choice" else TYPES.get(kind, "File")
    if option["list"]:
        one = "str | int | Iterable[str | int] | Mapping[str, object]" if kind == "text" else f"{one} | Iterable[{one}]"
    return one if option["required"] else f"{one} | None = None"


def _description(option: Declaration) -> str:
    limits = [f"{word} {option[key]:g}" for key, word in (("min", "at least"), ("above", "above"), ("max", "at most")) if option[key] is not None]
    notes = [option["unit"], *limits, option["default"] and f"default {option['default']}"]
    remarks = ", ".join(filter(None, notes))
    return f"{option['description']} ({remarks})" if remarks else str(option["description"])


def _wrapped(text: str, indent: str) -> str:
    """Options that the text names are spelt as keywords."""
    spelt = re.sub(r"(?<![\w-])--([a-z][a-z0-9-]*)", lambda option: f"`{_identifier(option[1])}`", text)
    return textwrap.fill(spelt, 116, initial_indent=indent, subsequent_indent=indent * 2, break_on_hyphens=False)
