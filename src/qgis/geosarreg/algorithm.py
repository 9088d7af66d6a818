"""One tool or ready chain as a Processing algorithm."""

from __future__ import annotations

import json
import os
import shlex
from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtGui import QIcon

from . import results
from .arguments import Arguments
from .declarations import Tool
from .parameters import LOAD, definitions, label, title
from .program import DONE, REFUSED, Outcome, Program, ProgramError
from .wording import Wording

RESULTS = "RESULTS"


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, program: Program, tool: Tool, wording: Wording) -> None:
        super().__init__()
        self.program, self.tool, self.wording = program, tool, wording
        self.folders = [option.key for option in tool.options if option.kind == "folder-output"]

    def createInstance(self) -> Algorithm:
        return Algorithm(self.program, self.tool, self.wording)

    def name(self) -> str:
        return f"chain-{self.tool.name}" if self.tool.is_chain else self.tool.name

    def displayName(self) -> str:
        return title(self.tool.name)

    def group(self) -> str:
        return self.tool.group

    def groupId(self) -> str:
        return self.tool.group.lower().replace(" ", "-")

    def icon(self) -> QIcon:
        return self.provider().icon() if self.provider() else super().icon()

    def tags(self) -> list[str]:
        return ["sar", "radar", *(word.strip(".,:;") for word in self.tool.summary.lower().split() if len(word) > 3)]

    def shortDescription(self) -> str:
        return escape(self.wording.of(self.tool.summary))

    def shortHelpString(self) -> str:
        """QGIS makes a paragraph of each line."""
        options = (f"<b>{escape(label(option))}</b>: {escape(self.wording.of(option.description))}" for option in self.tool.options)
        about = (escape(self.wording.of(" ".join(text.split()))) for text in (self.tool.summary, self.tool.details) if text)
        return "\n".join([*about, *options])

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for definition in definitions(self.tool, self.wording.of):
            self.addParameter(definition)
        self.addOutput(QgsProcessingOutputString(RESULTS, "Results as JSON"))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """As QGIS checks them, except that a selection and a path are good for any input: the program reads folders that QGIS cannot."""
        inputs = [option.key for option in self.tool.options if option.is_input]
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name(), definition.defaultValue())
            is_ours = isinstance(value, QgsProcessingFeatureSourceDefinition) or (isinstance(value, str) and os.path.exists(value))
            if not ((is_ours and definition.name() in inputs) or definition.checkValueIsAcceptable(value, context)):
                problem = "a value is needed" if value is None else f"'{value}' cannot be used"
                return False, f"{definition.description()} ({definition.name()}): {problem}"
        return True, ""

    def processAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        arguments = Arguments(self, parameters, context, feedback)
        words = arguments.words(self.tool)
        wording = self.wording.for_run(arguments.stand_ins)
        feedback.pushCommandInfo(shlex.join(["geosarreg", *words]))
        try:
            outcome = self.program.run(words, feedback, wording.of)
        except ProgramError as problem:
            raise QgsProcessingException(str(problem)) from None
        results.log(outcome.results, feedback)
        files = [os.path.abspath(file) for file in outcome.results.get("files", [])] if outcome.exit == DONE else []
        for path in arguments.outputs.values():
            results.keep_loading(path, os.path.abspath(path) in files, context)
        if outcome.exit != DONE:
            raise QgsProcessingException("Cancelled." if feedback.isCanceled() else self._failure(outcome, wording))

        outputs = {key: path for key, path in arguments.outputs.items() if os.path.abspath(path) in files or key in self.folders}
        for key in (key for key in self.folders if key in outputs):
            if self.parameterAsBoolean(parameters, key + LOAD, context):
                results.load_folder(outputs[key], key, files, context)
        for page in set(results.pages(files)) - {os.path.abspath(path) for path in outputs.values()}:
            results.show_page(page, self.displayName(), self.icon())
        return {RESULTS: json.dumps(outcome.results, ensure_ascii=False), **outputs}

    def _failure(self, outcome: Outcome, wording: Wording) -> str:
        message = wording.of(str(outcome.results.get("message")))
        if outcome.exit != REFUSED:
            return message
        pages = results.pages(outcome.results.get("files", []))
        for page in pages:
            results.show_page(page, f"{self.displayName()}: refused", self.icon())
        return f"Refused: {message}" + "".join(f"\nThe report shows what was tried: {page}" for page in pages)
