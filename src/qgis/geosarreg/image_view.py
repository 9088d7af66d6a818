"""A canvas that shows an image by itself, whatever its georeferencing, and tells which pixel is clicked."""

from __future__ import annotations

import math
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsPointXY, QgsProcessingUtils, QgsRasterLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QSpinBox, QVBoxLayout, QWidget

from .canvases import ClickTool
from .products import image_layer

NORTH_UP = (0.0, 1.0, 0.0, 0.0, 0.0, -1.0)


class ImageView(QWidget):
    pixelClicked = pyqtSignal(QgsPointXY)
    # Pixels are now shown at other places of the canvas.
    mirrored = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.source = ""
        self.layer: QgsRasterLayer | None = None
        self.canvas = QgsMapCanvas(self)
        self.canvas.setCanvasColor(QColor("#202020"))
        self.canvas.setMinimumHeight(260)
        self.tool = ClickTool(self.canvas)
        self.tool.clicked.connect(self._click)
        self.canvas.setMapTool(self.tool)
        self.turn = QSpinBox(minimum=-180, maximum=180, singleStep=15, wrapping=True, prefix="Turn ", suffix="°")
        self.turn.valueChanged.connect(self._turn)
        self.mirror = QCheckBox("Mirror")
        self.mirror.clicked.connect(self._draw)
        whole = QPushButton("Whole image")
        whole.clicked.connect(self.show_whole)

        controls = QHBoxLayout()
        for control in (self.turn, self.mirror, whole):
            controls.addWidget(control)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas, 1)
        layout.addLayout(controls)

    def open(self, source: str) -> None:
        """Starts north up by the image's georeferencing, so that it looks like the map."""
        self.source = source
        turn, is_mirrored = _orientation(gdal.Open(source))
        self.turn.setValue(round(turn))
        self.mirror.setChecked(is_mirrored)
        self._draw()

    def close_image(self) -> None:
        self.canvas.setLayers([])
        self.source, self.layer = "", None

    def shown(self, pixel: QgsPointXY) -> QgsPointXY:
        """A pixel's place on the canvas. It is its own inverse."""
        return QgsPointXY(-pixel.x() if self.mirror.isChecked() else pixel.x(), -pixel.y())

    def show_whole(self) -> None:
        if self.layer is not None:
            extent, turn = self.layer.extent(), math.radians(self.turn.value())
            extent.scale(abs(math.cos(turn)) + abs(math.sin(turn)))
            self.canvas.setExtent(extent)
            self.canvas.refresh()

    def _turn(self, degrees: int) -> None:
        self.canvas.setRotation(degrees)
        self.show_whole()

    def _draw(self) -> None:
        path = QgsProcessingUtils.generateTempFilename("pixels.vrt")
        copy = gdal.Translate(path, self.source, options="-of VRT -b 1 -nogcp")
        copy.SetProjection("")
        copy.SetMetadata({}, "RPC")
        copy.SetGeoTransform((0, -1 if self.mirror.isChecked() else 1, 0, 0, 0, -1))
        del copy
        layer = image_layer(Path(path), "pixels")
        self.canvas.setLayers([layer])
        self.layer = layer
        self.show_whole()
        self.mirrored.emit()

    def _click(self, spot: QgsPointXY) -> None:
        if self.layer is not None and self.layer.extent().contains(spot):
            self.pixelClicked.emit(self.shown(spot))


def _orientation(image: gdal.Dataset) -> tuple[float, bool]:
    """The compass direction of the image's top, in degrees, and whether it is mirrored."""
    transform, crs = image.GetGeoTransform(can_return_null=True), image.GetSpatialRef()
    if transform is None and image.GetGCPCount():
        transform, crs = gdal.GCPsToGeoTransform(image.GetGCPs()), image.GetGCPSpatialRef()
    _, east_by_column, east_by_row, north, north_by_column, north_by_row = transform or NORTH_UP
    east_scale = math.cos(math.radians(north)) if crs and crs.IsGeographic() else 1
    turn = math.degrees(math.atan2(-east_by_row * east_scale, -north_by_row))
    return turn, east_by_column * north_by_row - east_by_row * north_by_column > 0
