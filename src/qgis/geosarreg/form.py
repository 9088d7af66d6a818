"""The panel's fields: what to register, on what, and where to save it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsMapLayerModel, QgsMapLayerProxyModel, QgsProcessingUtils, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsDoubleSpinBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QListWidget, QListWidgetItem, QSizePolicy, QWidget

from .parameters import MORE
from .products import Products, is_product

# By the options of register.
LABELS = {"input": "Image", "reference": "Reference", "dem": "DEM", "pixel-size": "Pixel size", "output": "Save as"}
LAYER_ID = Qt.ItemDataRole.UserRole
WEB_PROVIDERS = ["wms", "wcs", "arcgismapserver"]


class Form(QWidget):
    # The image or the reference is now another.
    sourcesChanged = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.sources: list[str] = []
        # Whether these sources have been run. A layer that is added then must not change them, which would end the run and drop its pairs.
        self.is_in_use = False
        self.image = _raster_box("The SAR image to place. Its georeferencing may be rough, wrong or missing.")
        self.references = QListWidget(toolTip="Tick one raster, or any vector layers, which then make one map.")
        self.references.setIconSize(QSize(16, 16))
        self.references.setFixedHeight(6 * (self.fontMetrics().lineSpacing() + 3))
        self.dem = _raster_box("Heights, for an image of hills.")
        self.dem.setAllowEmptyLayer(True, "none")
        self.dem.setLayer(None)
        self.pixel_size = QgsDoubleSpinBox()
        self.pixel_size.setRange(0, 10000)
        self.pixel_size.setSuffix(" m")
        self.pixel_size.setClearValue(0, "from the image")
        self.pixel_size.setToolTip("Roughly. It is needed for an image with no georeferencing on a vector map.")
        self.output = QgsFileWidget()
        self.output.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.output.setFilter("GeoTIFF (*.tif)")
        self.output.setConfirmOverwrite(False)
        self.output.lineEdit().setPlaceholderText("a temporary file")
        self.output.setToolTip("The placed image. Its report, tie points and quality are saved beside it.")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for label, widget in zip(LABELS.values(), (self.image, self.references, self.dem, self.pixel_size, self.output)):
            layout.addRow(label, widget)

        self.image.layerChanged.connect(self._list_references)
        self.references.itemChanged.connect(self._tick)
        QgsProject.instance().layersAdded.connect(self._update)
        QgsProject.instance().layersRemoved.connect(self._update)
        self._update()

    def shut_down(self) -> None:
        QgsProject.instance().layersAdded.disconnect(self._update)
        QgsProject.instance().layersRemoved.disconnect(self._update)

    def ticked(self) -> list[QgsMapLayer]:
        layers = (_layer(item) for item in self._items() if item.checkState() == Qt.CheckState.Checked)
        return [layer for layer in layers if layer is not None]

    def missing(self) -> str | None:
        """What must be filled in before a run."""
        if self.image.currentLayer() is None:
            return "Add the SAR image to the project, and choose it as “Image”."
        if not self.ticked() and self.dem.currentLayer() is None:
            return "Tick a raster or some vector layers as “Reference”."
        return None

    def parameters(self) -> dict[str, Any]:
        """As the algorithm register takes them."""
        image, dem, references = self.image.currentLayer(), self.dem.currentLayer(), [layer.id() for layer in self.ticked()]
        given = {
            "INPUT": image and image.id(),
            "REFERENCE": next(iter(references), None),
            "REFERENCE" + MORE: references[1:],
            "DEM": dem and dem.id(),
            "PIXEL_SIZE": self.pixel_size.value(),
        }
        return {key: value for key, value in given.items() if value}

    def products(self) -> Products:
        name = self.image.currentLayer().name()
        stem = re.sub(r"\W+", "-", name)
        path = Path(self.output.filePath().strip() or QgsProcessingUtils.generateTempFilename(f"{stem}-placed.tif")).expanduser().absolute()
        return Products(name, path if path.suffix else path.with_suffix(".tif"))

    def _items(self) -> list[QListWidgetItem]:
        return [self.references.item(row) for row in range(self.references.count())]

    def _update(self) -> None:
        products = [layer for layer in QgsProject.instance().mapLayers().values() if is_product(layer)]
        for box in (self.image, self.dem):
            box.setExceptedLayerList(products)
        self._list_references()

    def _list_references(self) -> None:
        """Vector layers start ticked, unless a raster is."""
        known = {item.data(LAYER_ID): item.checkState() == Qt.CheckState.Checked for item in self._items()}
        takes_new = not self.is_in_use and not any(isinstance(layer, QgsRasterLayer) for layer in self.ticked())
        layers = [layer for layer in QgsProject.instance().mapLayers().values() if _can_be_reference(layer) and layer is not self.image.currentLayer()]
        self.references.clear()
        for layer in sorted(layers, key=lambda layer: (isinstance(layer, QgsRasterLayer), layer.name().lower())):
            is_ticked = known.get(layer.id(), isinstance(layer, QgsVectorLayer) and takes_new)
            item = QListWidgetItem(QgsMapLayerModel.iconForLayer(layer), layer.name())
            item.setData(LAYER_ID, layer.id())
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
            self.references.addItem(item)
        self._announce()

    def _tick(self, item: QListWidgetItem) -> None:
        """A raster is a reference by itself."""
        if item.checkState() == Qt.CheckState.Checked:
            for other in self._items():
                if other is not item and any(isinstance(_layer(each), QgsRasterLayer) for each in (item, other)):
                    other.setCheckState(Qt.CheckState.Unchecked)
        self._announce()

    def _announce(self) -> None:
        sources = [layer.id() for layer in (self.image.currentLayer(), *self.ticked()) if layer is not None]
        if sources != self.sources:
            self.sources, self.is_in_use = sources, False
            self.sourcesChanged.emit()


def _raster_box(tip: str) -> QgsMapLayerComboBox:
    box = QgsMapLayerComboBox()
    box.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
    box.setExcludedProviders(WEB_PROVIDERS)
    box.setToolTip(tip)
    return box


def _layer(item: QListWidgetItem) -> QgsMapLayer | None:
    return QgsProject.instance().mapLayer(item.data(LAYER_ID))


def _can_be_reference(layer: QgsMapLayer) -> bool:
    is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    return (is_file or (isinstance(layer, QgsVectorLayer) and layer.isSpatial())) and not is_product(layer)
