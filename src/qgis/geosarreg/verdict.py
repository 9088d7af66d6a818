"""What the panel says of a run: a headline, the reason or the figures, the warnings, and a link to the report."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any, Iterable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

# A border and a background.
GOOD, DOUBTFUL, BAD = ("#1a7f37", "#e9f6ec"), ("#b26a00", "#fff4e0"), ("#c62828", "#fdecea")


class Verdict(QLabel):
    def __init__(self) -> None:
        super().__init__(wordWrap=True, openExternalLinks=True, visible=False)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)

    def say(self, colours: tuple[str, str], headline: str, sentences: Iterable[str] = (), report: Path | None = None) -> None:
        link = f' &nbsp; <a href="{escape(report.as_uri())}" style="color: #1f5fa8">Open the report</a>' if report else ""
        lines = [escape(f"{text[:1].upper()}{text[1:].rstrip('.')}.").replace(" %", "&nbsp;%") for text in sentences]
        self.setStyleSheet(f"QLabel {{ color: #1d2327; border-left: 5px solid {colours[0]}; background: {colours[1]}; padding: 6px }}")
        self.setText("<br>".join([f"<b>{escape(headline)}</b>{link}", *lines]))
        self.show()


def figures(results: dict[str, Any]) -> list[str]:
    """Those that there are: a sensor model's results have other ones."""
    sentences = []
    if results.get("predicted_rms") is not None:
        metres = f" ({results['predicted_rms_metres']:.1f} m)" if results.get("predicted_rms_metres") is not None else ""
        sentences.append(f"The expected error is {results['predicted_rms']:.2f} px{metres}")
    if results.get("tie_points") is not None and results.get("confirmed") is not None:
        sentences.append(f"{results['tie_points']} tie points agree, and the reference confirms {100 * results['confirmed']:.0f} % of the image")
    if results.get("moved") is not None:
        sentences.append(f"The image moved by {results['moved']:.1f} px")
    return sentences
