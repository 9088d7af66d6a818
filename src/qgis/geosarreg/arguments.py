"""The values of Processing parameters as a command line."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProcessingUtils, QgsProperty
from qgis.PyQt.QtCore import QVariant

from .datasets import Datasets, crs_text
from .declarations import Option, Tool
from .parameters import MORE, SELECTED, label


class Arguments:
    def __init__(self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.datasets = Datasets(context, feedback)
        # Each output's path by its parameter. A temporary one gets a new name each time that it is asked for.
        self.outputs: dict[str, str] = {}
        # The option of each input that is a temporary file, by its path.
        self.stand_ins: dict[str, str] = {}

    def words(self, tool: Tool) -> list[str]:
        words, prefix = (["run", tool.name], "--set=") if tool.is_chain else ([tool.name], "--")
        for option in sorted(tool.options, key=lambda option: option.is_output):
            try:
                # With an equals sign, a value that starts with a dash stays a value.
                words += [f"{prefix}{option.name}={value}" for value in self._values(option) if value != option.default]
            except QgsProcessingException as problem:
                raise QgsProcessingException(f"{label(option)}: {problem}") from None
        # QGIS has asked the user, and its own algorithms replace files too.
        return [*words, "--overwrite"]

    def _values(self, option: Option) -> list[str]:
        given = self._given(option.key)
        if option.is_input:
            return self._inputs(option, given)
        if not given:
            return []
        if option.is_output:
            return self._output(option)
        if option.kind == "flag":
            is_set = self.algorithm.parameterAsBoolean(self.parameters, option.key, self.context)
            return ["true"] if is_set else ["false"] if option.default else []
        if option.list:
            return [line.strip() for value in given for line in _text(value).splitlines() if line.strip()]
        if option.kind == "crs":
            crs = self.algorithm.parameterAsCrs(self.parameters, option.key, self.context)
            return [crs_text(crs)] if crs.isValid() else [value for value in given if isinstance(value, str)]
        # Not through parameterAsDouble and its kin, which put the default in place of what they cannot read.
        return [_text(value) for value in given]

    def _given(self, key: str) -> list[Any]:
        value = self.parameters.get(key)
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext(), None)[0]
        items = value if isinstance(value, (list, tuple)) else [value]
        return [item for item in items if not (item is None or item == "" or (isinstance(item, QVariant) and item.isNull()))]

    def _inputs(self, option: Option, given: list[Any]) -> list[str]:
        given = given + self._given(option.key + MORE)
        selected = option.key + SELECTED in self.parameters and self.algorithm.parameterAsBoolean(self.parameters, option.key + SELECTED, self.context)
        paths = [self.datasets.path(values, selected) for values in ([[value] for value in given] if option.list else [given]) if values]
        if len(paths) == 1 and paths[0].startswith(QgsProcessingUtils.tempFolder()):
            self.stand_ins[paths[0]] = option.name
        return paths

    def _output(self, option: Option) -> list[str]:
        is_layer = option.kind in ("raster-output", "vector-output")
        resolve = self.algorithm.parameterAsOutputLayer if is_layer else self.algorithm.parameterAsFileOutput
        path: str = resolve(self.parameters, option.key, self.context)
        if not path:
            return []
        if os.path.isfile(path) and any(os.path.isfile(origin) and os.path.samefile(origin, path) for origin in self.datasets.origins):
            raise QgsProcessingException(f"'{path}' is an input of this run, and inputs are never overwritten; choose another name")
        self.outputs[option.key] = path
        return [path]


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)
