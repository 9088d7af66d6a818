"""Runs inside the QGIS desktop, in a folder that test_qgis_desktop.py has prepared. Works the real windows, and writes seen.json."""

import json

from desktop_panel import work_panel
from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Q_ARG, QMetaObject, QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QComboBox, QTableView, QTreeWidget, QWidget
from qgis.utils import iface, plugins
from window import FOLDER, start, wait_until


def register_by_dialog():
    import processing

    sar = iface.addRasterLayer(str(FOLDER / "sar.tif"), "sar")
    water = iface.addVectorLayer(f"{FOLDER}/map.gpkg|layername=water", "map", "ogr")
    more = [iface.addVectorLayer(f"{FOLDER}/map.gpkg|layername={name}", "map", "ogr").id() for name in ("forest", "road")]
    dialog = processing.createAlgorithmDialog("geosarreg:register", {"INPUT": sar.id(), "REFERENCE": water.id(), "REFERENCE__MORE": more})
    dialog.show()
    dialog.runButton().click()
    wait_until(dialog.wasExecuted)
    viewer = plugins["processing"].resultsDock.findChild(QTreeWidget)
    return {
        "results": json.loads(dialog.results()["RESULTS"]),
        "layers": [layer.name() for layer in QgsProject.instance().mapLayers().values()],
        "pages": [viewer.topLevelItem(index).filename for index in range(viewer.topLevelItemCount())],
    }


def required_settings():
    """What the dialog would pass for required numbers that the user has not touched."""
    import processing

    dialog = processing.createAlgorithmDialog("geosarreg:refine-dem", {})
    return [dialog.mainWidget().wrappers[key].parameterValue() for key in ("INCIDENCE", "LOOK_AZIMUTH", "LOOKS")]


def georeference(image):
    """Opens an image in the Georeferencer, which loads IMAGE.points, and warps it into a CRS other than the points'."""
    iface.mainWindow().findChild(QAction, "mActionShowGeoreferencer").trigger()
    window = next(widget for widget in QApplication.topLevelWidgets() if "Georeferencer" in widget.metaObject().className())
    QMetaObject.invokeMethod(window, "openRaster", Q_ARG(str, str(image)))

    def fill_in():
        settings = QApplication.activeModalWidget()
        settings.findChild(QComboBox, "cmbTransformType").setCurrentText("Polynomial 1")
        sip.cast(settings.findChild(QWidget, "mCrsSelector"), QgsProjectionSelectionWidget).setCrs(QgsCoordinateReferenceSystem("EPSG:3035"))
        sip.cast(settings.findChild(QWidget, "mOutputRaster"), QgsFileWidget).setFilePath(f"{image}.warped.tif")
        settings.accept()

    QTimer.singleShot(0, fill_in)
    QMetaObject.invokeMethod(window, "getTransformSettings")
    QMetaObject.invokeMethod(window, "doGeoreference")
    table = window.findChild(QTableView).model()
    return [[float(table.index(row, column).data()) for column in (2, 3)] for row in range(table.rowCount())]


def main():
    seen = {"dialog": register_by_dialog(), "required": required_settings(), "panel": work_panel()}
    return {**seen, "points": {points.name.split(".")[0]: georeference(points.with_suffix("")) for points in sorted(FOLDER.glob("*.points"))}}


start(main)
