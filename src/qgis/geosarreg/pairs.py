"""Clicking pairs: a spot in the image, which is shown here, and the same spot on QGIS's own map."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsPointXY, QgsProcessingUtils, QgsRasterLayer
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from .canvases import ClickTool, Mark
from .image_view import NORTH_UP, ImageView

PROMPTS = (
    "Click a spot in the image below, such as a lake or a junction, and the same spot on the map. Roughly is enough.",
    "One pair fixes the place. A second, far from it, fixes the turn and the scale.",
    "Two pairs fix the place, the turn and the scale. A third, off their line, fixes the mirroring.",
    "That is enough: register again.",
)


@dataclass
class Pair:
    pixel: QgsPointXY | None = None
    # In the reference's coordinate system.
    ground: QgsPointXY | None = None

    @property
    def is_whole(self) -> bool:
        return self.pixel is not None and self.ground is not None


class PairPicker(QWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self.canvas = canvas
        self.reference: QgsMapLayer | None = None
        self.pairs: list[Pair] = []
        self.marks: list[Mark] = []
        self.earlier_tool: QgsMapTool | None = None
        self.tool = ClickTool(canvas)
        self.tool.clicked.connect(self._pick_ground)
        canvas.destinationCrsChanged.connect(self._show)

        self.prompt = QLabel(wordWrap=True)
        # Room for the longest, so that the image does not move between clicks.
        self.prompt.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.view = ImageView()
        self.view.pixelClicked.connect(self._pick_pixel)
        self.view.mirrored.connect(self._show)
        self.undo = QPushButton("Remove the last pair")
        self.undo.clicked.connect(self._remove_last)
        self.run = QPushButton("Register again")
        buttons = QHBoxLayout()
        buttons.addWidget(self.undo)
        buttons.addWidget(self.run)
        layout = QVBoxLayout(self)
        layout.addWidget(self.prompt)
        layout.addWidget(self.view, 1)
        layout.addLayout(buttons)

    @property
    def whole_pairs(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.is_whole]

    def open(self, image: QgsRasterLayer, reference: QgsMapLayer) -> None:
        """Keeps the pairs that there are, for correcting them after another refusal."""
        self.reference = reference
        if self.view.source != image.source():
            self.view.open(image.source())
        self._show()

    def clear(self) -> None:
        self.release_map()
        self.pairs, self.reference = [], None
        self.view.close_image()
        self._show()

    def take_map(self) -> None:
        if self.canvas.mapTool() is not self.tool:
            self.earlier_tool = self.canvas.mapTool()
            self.canvas.setMapTool(self.tool)

    def release_map(self) -> None:
        if self.canvas.mapTool() is self.tool:
            self.canvas.unsetMapTool(self.tool)
            if self.earlier_tool is not None:
                self.canvas.setMapTool(self.earlier_tool)

    def save(self) -> str | None:
        """Writes the pairs to a temporary file, as the Georeferencer would. Returns its path, or None if there are none."""
        if self.reference is None or not self.whole_pairs:
            return None
        to_source = gdal.Open(self.view.source).GetGeoTransform(can_return_null=True) or NORTH_UP
        crs = self.reference.crs().toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        lines = [f"#CRS: {crs}", "mapX,mapY,sourceX,sourceY,enable"]
        for pair in self.pairs:
            if pair.pixel is not None and pair.ground is not None:
                source = gdal.ApplyGeoTransform(to_source, pair.pixel.x(), pair.pixel.y())
                lines.append(",".join(map(repr, [pair.ground.x(), pair.ground.y(), *source, 1])))
        path = str(QgsProcessingUtils.generateTempFilename("pairs.points"))
        Path(path).write_text("\n".join([*lines, ""]), encoding="utf-8")
        return path

    def _open_pair(self) -> Pair:
        if not self.pairs or self.pairs[-1].is_whole:
            self.pairs.append(Pair())
        return self.pairs[-1]

    def _pick_pixel(self, pixel: QgsPointXY) -> None:
        self._open_pair().pixel = QgsPointXY(pixel)
        # The user may have taken another tool meanwhile, to find the place.
        self.take_map()
        self._show()

    def _pick_ground(self, spot: QgsPointXY) -> None:
        self._open_pair().ground = self.canvas.mapSettings().mapToLayerCoordinates(self.reference, spot)
        self._show()

    def _remove_last(self) -> None:
        self.pairs.pop()
        self._show()

    def _show(self) -> None:
        while self.marks:
            self.marks.pop().remove()
        for number, pair in enumerate(self.pairs, 1):
            if pair.pixel is not None:
                self.marks.append(Mark(self.view.canvas, self.view.shown(pair.pixel), number))
            if pair.ground is not None:
                self.marks.append(Mark(self.canvas, self.canvas.mapSettings().layerToMapCoordinates(self.reference, pair.ground), number))
        if self.pairs and not self.pairs[-1].is_whole:
            self.prompt.setText(f"Now click the same spot {'in the image below' if self.pairs[-1].pixel is None else 'on the map'}.")
        else:
            self.prompt.setText(PROMPTS[min(len(self.pairs), len(PROMPTS) - 1)])
        self.undo.setEnabled(bool(self.pairs))
        self.run.setEnabled(bool(self.whole_pairs))
