"""Shows what a run wrote: layers in the project, pages in the results viewer, figures in the log."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import Any

from osgeo import gdal
from processing.core.ProcessingResults import resultsList
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingUtils
from qgis.PyQt.QtGui import QIcon

RASTERS, VECTORS = (".tif", ".tiff", ".vrt"), (".gpkg", ".geojson", ".shp")


def log(results: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
    for name, value in results.items():
        if name == "steps" and isinstance(value, list) and all(isinstance(step, dict) and "tool" in step for step in value):
            for step in value:
                feedback.pushInfo(f"Step {step['id']} ({step['tool']}): {step['status']}")
                log(step.get("results", {}), feedback)
        elif name not in ("files", "warnings", "status", "message"):
            feedback.pushInfo(f"{name.replace('_', ' ')}: {_inline(value)}")


def pages(files: list[str]) -> list[str]:
    return [file for file in files if file.lower().endswith((".html", ".htm"))]


def show_page(page: str, name: str, icon: QIcon) -> None:
    """For a page in a folder, or of a run that failed. QGIS lists the others itself."""
    resultsList.addResult(icon, name, time.localtime(), page)


def keep_loading(path: str, is_written: bool, context: QgsProcessingContext) -> None:
    """QGIS is set to load one layer from an output, but a tool may have written none there, or several."""
    loading = context.layersToLoadOnCompletion()
    layers = _vector_layers(path) if is_written and path in loading else []
    if path in loading and (not is_written or len(layers) > 1):
        details = loading.pop(path)
        context.setLayersToLoadOnCompletion(loading)
        for name, source in layers:
            _load(source, name, details.outputName, QgsProcessingUtils.LayerHint.Vector, context)


def load_folder(folder: str, key: str, files: list[str], context: QgsProcessingContext) -> None:
    for file in (Path(file) for file in files if Path(os.path.abspath(folder)) in Path(file).parents):
        if file.suffix.lower() in RASTERS:
            _load(str(file), file.stem, key, QgsProcessingUtils.LayerHint.Raster, context)
        elif file.suffix.lower() in VECTORS:
            for name, source in _vector_layers(str(file)):
                _load(source, name, key, QgsProcessingUtils.LayerHint.Vector, context)


def _vector_layers(path: str) -> list[tuple[str, str]]:
    if not path.lower().endswith(VECTORS) or (dataset := gdal.OpenEx(path, gdal.OF_VECTOR)) is None:
        return []
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    return [(name, f"{path}|layername={name}") for name in names]


def _load(source: str, name: str, key: str, hint: QgsProcessingUtils.LayerHint, context: QgsProcessingContext) -> None:
    if context.project() is not None:
        details = QgsProcessingContext.LayerDetails(name, context.project(), key, hint)
        details.forceName = True
        context.addLayerToLoadOnCompletion(source, details)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name.replace('_', ' ')} {_inline(member)}" for name, member in value.items())
    if isinstance(value, list):
        return "; ".join(_inline(item) for item in value)
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)
