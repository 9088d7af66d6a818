"""The files that the panel writes for one image, and the styled layers that show them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from qgis import core

# The colours of the report.
USED, REJECTED, UNCONFIRMED = "#ffea00", "#ff5252", "#ff3df5"
ERROR_CLASSES = (
    (0.5, "#ffffb2", "under 0.5 px"),
    (1.0, "#fecc5c", "0.5 to 1 px"),
    (2.0, "#fd8d3c", "1 to 2 px"),
    (3.0, "#f03b20", "2 to 3 px"),
    (float("inf"), "#80005a", "over 3 px"),
)
# A label, a filter, a shape, a colour and a size in millimetres.
TIE_POINT_CLASSES = (
    ("residual under 1 px", '"enable" = 1 AND "residual" < 1', "circle", USED, "1.8"),
    ("residual of 1 px or more", '"enable" = 1 AND "residual" >= 1', "circle", "#ff9100", "2.8"),
    ("rejected", '"enable" = 0', "triangle", REJECTED, "2.8"),
)
ERROR_BAND, CONFIRMED_BAND = 1, 2
# Marks the groups that the panel has made.
OURS = "geosarreg/result"


@dataclass(frozen=True)
class Products:
    # The image's name in the project.
    name: str
    raster: Path

    @property
    def report(self) -> Path:
        return self.raster.with_suffix(".html")

    def outputs(self) -> dict[str, Path]:
        """By the parameters of register."""
        return {
            "OUTPUT": self.raster,
            "REGISTRATION": self.raster.with_suffix(".json"),
            "REPORT": self.report,
            "GCPS": self.raster.with_name(f"{self.raster.stem}-tie-points.gpkg"),
            "QUALITY": self.raster.with_name(f"{self.raster.stem}-quality.tif"),
        }

    def load(self) -> QgsRasterLayer:
        """Adds a group of all of them at the top of the project, and returns the placed image."""
        files = self.outputs()
        placed = image_layer(self.raster, f"{self.name} placed")
        errors = _error_layer(files["QUALITY"], f"{self.name} predicted error")
        layers = [_tie_point_layer(files["GCPS"], f"{self.name} tie points"), _unconfirmed_layer(files["QUALITY"], f"{self.name} unconfirmed ground")]
        group = _add_group(f"{self.name} registered", [*layers, errors, placed])
        group.findLayer(errors).setItemVisibilityChecked(False)
        for folded in (errors, placed):
            group.findLayer(folded).setExpanded(False)
        return placed

    def load_unverified(self) -> QgsRasterLayer:
        placed = image_layer(self.raster, f"{self.name} placed (unverified)")
        _add_group(f"{self.name} unverified", [placed])
        return placed

    def unload(self) -> None:
        """Takes an earlier result out of the project, so that its files can be replaced."""
        project = QgsProject.instance()
        for group in project.layerTreeRoot().findGroups():
            if group.customProperty(OURS):
                stale = [node.layerId() for node in group.findLayers() if node.layer() and Path(node.layer().source()) in self.outputs().values()]
                project.removeMapLayers(stale)
                if stale and not group.children():
                    group.parent().removeChildNode(group)


def is_product(layer: QgsMapLayer) -> bool:
    """Whether it only describes a result, and so is neither an image nor a reference."""
    return bool(layer.customProperty(OURS))


def image_layer(path: Path, name: str) -> QgsRasterLayer:
    """Stretched without its brightest points, which would leave a radar image black."""
    layer = QgsRasterLayer(str(path), name)
    stretch = core.QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
    layer.setContrastEnhancement(stretch, core.QgsRasterMinMaxOrigin.Limits.CumulativeCut)
    return layer


def mark_as_product(layer: QgsMapLayer) -> QgsMapLayer:
    layer.setCustomProperty(OURS, True)
    return layer


def _add_group(name: str, layers: list[QgsMapLayer]) -> core.QgsLayerTreeGroup:
    project = QgsProject.instance()
    group = project.layerTreeRoot().insertGroup(0, name)
    group.setCustomProperty(OURS, True)
    for layer in layers:
        # A sensor model's bias may be measured without any tie point.
        if layer.isValid():
            group.addLayer(project.addMapLayer(layer, False))
    # The Layers panel shows a new group folded, whatever it says of itself, until that changes.
    group.setExpanded(False)
    group.setExpanded(True)
    return group


def _tie_point_layer(path: Path, name: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(str(path), name)
    rules = core.QgsRuleBasedRenderer.Rule(None)
    for label, condition, shape, colour, size in TIE_POINT_CLASSES:
        symbol = core.QgsMarkerSymbol.createSimple({"name": shape, "color": colour, "size": size, "outline_color": "black"})
        rules.appendChild(core.QgsRuleBasedRenderer.Rule(symbol, filterExp=condition, label=label))
    layer.setRenderer(core.QgsRuleBasedRenderer(rules))
    layer.setMapTipTemplate('Residual [% format_number("residual", 2) %] px')
    return mark_as_product(layer)


def _unconfirmed_layer(path: Path, name: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(path), name)
    classes = [core.QgsPalettedRasterRenderer.Class(0, QColor(UNCONFIRMED), "may be further off than predicted")]
    layer.setRenderer(core.QgsPalettedRasterRenderer(layer.dataProvider(), CONFIRMED_BAND, classes))
    layer.setOpacity(0.35)
    return mark_as_product(layer)


def _error_layer(path: Path, name: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(path), name)
    ramp = core.QgsColorRampShader(0, ERROR_CLASSES[-2][0], None, core.QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList([core.QgsColorRampShader.ColorRampItem(bound, QColor(colour), label) for bound, colour, label in ERROR_CLASSES])
    shader = core.QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(core.QgsSingleBandPseudoColorRenderer(layer.dataProvider(), ERROR_BAND, shader))
    layer.setOpacity(0.55)
    return mark_as_product(layer)
