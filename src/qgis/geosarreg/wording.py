"""The program's help and messages, which speak of a command line, in the words of a dialog."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Mapping

from .declarations import Tool
from .parameters import title

# A name in single quotes is the user's, and is matched only so that it stays as it is.
MENTION = re.compile(r"(?<!\w)'[^']*'(?!\w)|(?:(?P<before>[\w-]+) )?(?<![\w/\\-])--(?P<option>[a-z][a-z0-9-]*[a-z0-9])")
PHRASES = (
    (re.compile(r"`geosarreg ([a-z-]+) --help`"), lambda found: f"the help of {title(found[1])}"),
    (re.compile(r"\b([Tt]he) exit code is 3"), lambda found: f"{found[1]} run is refused"),
)
# What one does to a tick box in place of what one does to a flag.
TICKING = {"add": "tick", "drop": "untick"}


@dataclass(frozen=True)
class Wording:
    # What to say for each option that has a field here.
    fields: Mapping[str, str]
    # All tools, for the options that are mentioned but have no field here.
    tools: tuple[Tool, ...]
    # The temporary files of a run, whose names tell the user nothing, each with the option that it was made for.
    stand_ins: tuple[tuple[str, str], ...] = ()

    @staticmethod
    def of_dialog(tool: Tool, tools: tuple[Tool, ...]) -> Wording:
        return Wording({name: field(title(option.name)) for option in tool.options for name in (option.name, *option.feeds)}, tools)

    def for_run(self, stand_ins: Mapping[str, str]) -> Wording:
        return replace(self, stand_ins=tuple(stand_ins.items()))

    def of(self, text: str) -> str:
        for path, option in self.stand_ins:
            text = text.replace(f"'{path}'", f"--{option}")
        for phrase, replacement in PHRASES:
            text = phrase.sub(replacement, text)
        return MENTION.sub(self._mention, text)

    def _mention(self, found: re.Match[str]) -> str:
        before, name = found["before"], found["option"]
        owners = {tool.name: option for tool in self.tools for option in tool.options if option.name == name}
        # An option that no tool has, such as --verbose, exists only on the command line.
        if not owners and name not in self.fields:
            return found[0]
        if before in owners:
            return f"{title(before)} with {field(title(name))}"
        if any(option.kind == "flag" for option in owners.values()):
            before = TICKING.get(before, before)
        owner = "register" if "register" in owners else next(iter(owners), "")
        named = self.fields.get(name) or f"{field(title(name))} of {title(owner)}"
        return f"{before} {named}" if before else named


def field(label: str) -> str:
    return f"“{label}”"
