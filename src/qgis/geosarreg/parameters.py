"""A tool's options as Processing parameters."""

from __future__ import annotations

import html
from typing import Callable, Iterator

from qgis.core import QgsProcessing, QgsProcessingParameterDefinition

from qgis import core

from .declarations import Option, Tool

# Parameters that QGIS has beside an option's own. No option's key has two underscores in a row.
MORE, SELECTED, LOAD = "__MORE", "__SELECTED", "__LOAD"
# A tool with more optional settings than this shows the first few, and folds the rest away as advanced.
MOST_SETTINGS, FIRST_SETTINGS = 8, 6
FORMAT_OPTIONS = ("format", "co")
ACRONYMS = {"crs": "CRS", "dem": "DEM", "gcps": "GCPs", "sar": "SAR", "co": "creation options", "rpcs": "RPCs"}
# Names that are not their words with the dashes left out.
TITLES = {"out": "Output folder", "sentinel-1": "Sentinel-1"}
# What help shows after an option's name, where it says no more than the widget does.
PLAIN_UNITS = ("N", "NAME", "TEXT", "NUMBER")

RASTER, VECTOR = QgsProcessing.SourceType.TypeRaster, QgsProcessing.SourceType.TypeVectorAnyGeometry


def title(name: str) -> str:
    """pixel-size becomes Pixel size."""
    text = " ".join(ACRONYMS.get(word, word) for word in name.split("-"))
    return TITLES.get(name, text[:1].upper() + text[1:])


def label(option: Option) -> str:
    is_setting = not (option.is_input or option.is_output)
    unit = f" ({option.unit.lower()})" if is_setting and option.unit and option.unit not in PLAIN_UNITS else ""
    lines = ", one a line" if option.list and is_setting and option.kind != "choice" else ""
    return title(option.name) + unit + lines


def definitions(tool: Tool, reword: Callable[[str], str]) -> Iterator[QgsProcessingParameterDefinition]:
    advanced, created = _advanced(tool), _created_by_default(tool)
    # Files first, as in QGIS's own dialogs.
    for option in sorted(tool.options, key=lambda option: 0 if option.is_input and option.required else 1):
        own = _output(option, option in created) if option.is_output else _input(option) if option.is_input else _setting(option)
        own.setHelp(html.escape(reword(option.description)))
        for definition in (own, *_companions(option)):
            if option in advanced:
                definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            yield definition


def _advanced(tool: Tool) -> list[Option]:
    optional = [option for option in tool.options if not (option.required or option.is_output or option.name in FORMAT_OPTIONS)]
    later = optional[FIRST_SETTINGS:] if len(optional) > MOST_SETTINGS else []
    unusual = [option for option in later if f"--{option.name}" not in tool.example.split()]
    return unusual + [option for option in tool.options if option.name in FORMAT_OPTIONS]


def _created_by_default(tool: Tool) -> list[Option]:
    """The outputs of the tool's example and its report, so that pressing Run shows something."""
    outputs = [option for option in tool.options if option.is_output]
    usual = [option for option in outputs if option.required or f"--{option.name}" in tool.example.split()] or outputs[:1]
    return usual + [option for option in outputs if option.unit == "HTML"]


def _input(option: Option) -> QgsProcessingParameterDefinition:
    key, text, optional = option.key, label(option), not option.required
    if option.list:
        kinds = {"raster": RASTER, "vector": VECTOR, "raster-or-vector": QgsProcessing.SourceType.TypeMapLayer}
        kind = kinds.get(option.kind, QgsProcessing.SourceType.TypeFile)
        return core.QgsProcessingParameterMultipleLayers(key, text, kind, optional=optional)
    if option.kind == "raster":
        return core.QgsProcessingParameterRasterLayer(key, text, optional=optional)
    if option.kind == "vector":
        return core.QgsProcessingParameterFeatureSource(key, text, [VECTOR], optional=optional)
    if option.kind == "raster-or-vector":
        return core.QgsProcessingParameterMapLayer(key, text, optional=optional, types=[RASTER, VECTOR])
    return core.QgsProcessingParameterFile(key, text, optional=optional, fileFilter=_file_filter(option))


def _output(option: Option, created: bool) -> QgsProcessingParameterDefinition:
    key, text, common = option.key, label(option), {"optional": not option.required, "createByDefault": created}
    if option.kind == "raster-output":
        return core.QgsProcessingParameterRasterDestination(key, text, **common)
    if option.kind == "vector-output":
        return core.QgsProcessingParameterVectorDestination(key, text, **common)
    if option.kind == "folder-output":
        return core.QgsProcessingParameterFolderDestination(key, text, **common)
    return core.QgsProcessingParameterFileDestination(key, text, _file_filter(option), **common)


def _setting(option: Option) -> QgsProcessingParameterDefinition:
    key, text, default = option.key, label(option), option.default
    optional = not option.required and default is None
    if option.kind == "flag":
        return core.QgsProcessingParameterBoolean(key, text, default == "true")
    if option.kind == "choice":
        # By name, so that a saved model survives a new choice being added before its own.
        return core.QgsProcessingParameterEnum(key, text, list(option.choices), option.list, default, optional, usesStaticStrings=True)
    if option.kind == "crs" and not option.list:
        return core.QgsProcessingParameterCrs(key, text, default, optional)
    # A required number is typed as text: a spin box cannot be empty, and would pass its least value off as the user's.
    if option.kind in ("number", "whole-number") and not (option.list or option.required):
        return _number(option, optional)
    return core.QgsProcessingParameterString(key, text, default, multiLine=option.list, optional=not option.required)


def _number(option: Option, optional: bool) -> QgsProcessingParameterDefinition:
    types = core.QgsProcessingParameterNumber.Type
    kind, parse = (types.Integer, int) if option.kind == "whole-number" else (types.Double, float)
    default = None if option.default is None else parse(option.default)
    number = core.QgsProcessingParameterNumber(option.key, label(option), kind, default, optional)
    # Processing has no open bound; the program checks that one.
    if least := [bound for bound in (option.min, option.above) if bound is not None]:
        number.setMinimum(max(least))
    if option.max is not None:
        number.setMaximum(option.max)
    return number


def _companions(option: Option) -> Iterator[QgsProcessingParameterDefinition]:
    """A map is one file to the program, but several layers in a project."""
    name = title(option.name)
    if option.kind in ("vector", "raster-or-vector") and not option.list:
        more = core.QgsProcessingParameterMultipleLayers(option.key + MORE, f"{name}: more vector layers", VECTOR, optional=True)
        more.setHelp("Layers that make one map with the one above, such as its forests and roads.")
        yield more
    if option.kind == "raster-or-vector" or (option.kind == "vector" and option.list):
        selected = core.QgsProcessingParameterBoolean(option.key + SELECTED, f"{name}: selected features only", False)
        selected.setHelp("Of each vector layer that has a selection, use only that.")
        yield selected
    if option.kind == "folder-output":
        yield core.QgsProcessingParameterBoolean(option.key + LOAD, f"{name}: open the folder's layers afterwards", True)


def _file_filter(option: Option) -> str:
    """The unit of a file option is its usual extension. Temporary outputs take the filter's first."""
    usual = "JSON" if option.kind.startswith("registration") else option.unit or ""
    return (f"{usual} files (*.{usual.lower()});;" if usual.isalnum() else "") + "All files (*.*)"
