"""Looking at a refusal's best candidate on the map."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsOpacityWidget
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QPushButton, QWidget

from .products import image_layer, mark_as_product

CAUTION = (
    "The map shows where the image fitted best. Fade it, and see whether shores and roads line up.\n\n"
    "A wrong place can look convincing. This one failed the test, so its error is unknown, and it is saved as unverified. Pairs are the better way."
)


class CandidateView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.layer_id = ""
        self.opacity = QgsOpacityWidget()
        self.opacity.setOpacity(0.7)
        self.opacity.opacityChanged.connect(self._fade)
        self.accept = QPushButton("Accept it unverified", enabled=False)
        layout = QFormLayout(self)
        layout.addRow(QLabel(CAUTION, wordWrap=True))
        layout.addRow("Opacity", self.opacity)
        layout.addRow(self.accept)

    def load(self, path: Path, image_name: str) -> QgsRasterLayer:
        """It can be accepted only once it has been shown."""
        project = QgsProject.instance()
        layer = project.addMapLayer(mark_as_product(image_layer(path, f"{image_name} rejected candidate")), False)
        project.layerTreeRoot().insertLayer(0, layer).setExpanded(False)
        self.layer_id = layer.id()
        self._fade(self.opacity.opacity())
        self.accept.setEnabled(True)
        return layer

    def unload(self) -> None:
        layer_id, self.layer_id = self.layer_id, ""
        QgsProject.instance().removeMapLayer(layer_id)
        self.accept.setEnabled(False)

    def _fade(self, opacity: float) -> None:
        if layer := QgsProject.instance().mapLayer(self.layer_id):
            layer.setOpacity(opacity)
            layer.triggerRepaint()
