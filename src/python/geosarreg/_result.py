"""A run's results, and how they look in a notebook."""

from __future__ import annotations

import copy
import html
import os
from collections.abc import Iterator, Mapping
from typing import Any

REPORT_HEIGHT_PIXELS = 900


class Result(Mapping[str, Any]):
    """What `--json` prints. Each value is both an item and an attribute: `result["files"]`, `result.error_after.pixels`."""

    def __init__(self, values: dict[str, Any], report: str | None = None) -> None:
        self._values = values
        self._report = report

    def __getitem__(self, name: str) -> Any:
        return _wrapped(self._values[name])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            raise AttributeError(f"this result has no '{name}'; it has {', '.join(self._values) or 'nothing'}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]

    def __repr__(self) -> str:
        return f"Result({self._values!r})"

    def to_dict(self) -> dict[str, Any]:
        """The values as plain dictionaries and lists, for json or pandas."""
        return copy.deepcopy(self._values)

    def _repr_html_(self) -> str:
        if self._report is None:
            return _table(self._values)
        # The page is embedded, so it shows on a remote server and in a saved notebook, and its styles stay its own.
        style = f"width:100%;height:{REPORT_HEIGHT_PIXELS}px;border:0;background:white"
        return f'<iframe title="GeoSarReg report" sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{html.escape(self._report)}"></iframe>'


def with_report(values: dict[str, Any]) -> Result:
    """The last report of a tool or a chain is read at once, since the next run may replace it."""
    runs = [values, *(step.get("results") or {} for step in values.get("steps", []) if isinstance(step, dict))]
    pages = [file for run in runs for file in run.get("files", []) if file.lower().endswith((".html", ".htm")) and os.path.isfile(file)]
    if not pages:
        return Result(values)
    with open(pages[-1], encoding="utf-8", errors="replace") as page:
        return Result(values, page.read())


def _wrapped(value: Any) -> Any:
    if isinstance(value, list):
        return [_wrapped(item) for item in value]
    return Result(value) if isinstance(value, dict) else value


def _table(value: Any) -> str:
    if isinstance(value, dict):
        rows = (f'<tr><th>{html.escape(name)}</th><td style="text-align:left">{_table(item)}</td></tr>' for name, item in value.items())
        return f"<table>{''.join(rows)}</table>"
    if isinstance(value, list):
        return "<br>".join(_table(item) for item in value)
    return html.escape(str(value))
