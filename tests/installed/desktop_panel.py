"""Works the panel inside the QGIS desktop, with the mouse, on a small scene whose stated pixel size is wrong."""

import csv

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QTextDocumentFragment
from qgis.utils import iface, plugins, unloadPlugin
from window import FOLDER, click, pause, press, wait_until

SCENE = FOLDER / "small"
WRONG_PIXEL_SIZE = 25


def work_panel():
    project, canvas, panel = QgsProject.instance(), iface.mapCanvas(), plugins["geosarreg"].panel
    project.clear()
    iface.mainWindow().resize(1300, 900)
    panel.opener.trigger()
    pause()
    seen = {"empty": run(panel, panel.run)}

    for name in ("forest", "water", "road"):
        project.addMapLayer(QgsVectorLayer(f"{SCENE}/map.gpkg|layername={name}", name))
    iface.addRasterLayer(str(SCENE / "plain.tif"), "sar")
    pause()
    # Clicks must be taken from the canvas's coordinate system to the reference's.
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    panel.form.output.setFilePath(str(SCENE / "placed.tif"))
    seen["no size"] = run(panel, panel.run)

    panel.form.pixel_size.setValue(WRONG_PIXEL_SIZE)
    press(panel.run)
    wait_until(lambda: panel.job.status() == panel.job.TaskStatus.Running)
    seen["cancelled"] = run(panel, panel.cancel)

    earlier_tool = canvas.mapTool()
    seen["refused"] = run(panel, panel.run)
    panel.ways_on.setCurrentWidget(panel.candidate)
    seen["candidate"] = outcome(panel)
    panel.ways_on.setCurrentWidget(panel.picker)
    canvas.zoomToFullExtent()
    panel.picker.view.turn.setValue(45)
    press(panel.picker.view.mirror)
    click_pairs(panel, rough_pairs())
    # A layer that is added meanwhile must not make another job of it.
    project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:4326", "notes", "memory"))
    seen["registered"] = run(panel, panel.picker.run)
    seen["gave the map back"] = canvas.mapTool() is earlier_tool and not panel.picker.marks
    tie_points = project.mapLayersByName("sar tie points")[0]
    seen["tie points"] = {"count": tie_points.featureCount(), "legend": [item.label() for item in tie_points.renderer().legendSymbolItems()]}

    panel.form.output.setFilePath(str(SCENE / "taken.tif"))
    run(panel, panel.run)
    panel.ways_on.setCurrentWidget(panel.candidate)
    outcome(panel)
    seen["accepted"] = run(panel, panel.candidate.accept)

    seen["unloaded"] = unloadPlugin("geosarreg")
    pause()
    project.clear()
    return seen


def rough_pairs():
    """Three of the scene's check points, each missed by a few pixels."""
    with open(SCENE / "check-points.csv") as file:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(file)]
    for aim, slip in (((30, 40), (3, -2)), ((170, 50), (-2, -3)), ((90, 170), (1, 4))):
        row = min(rows, key=lambda row: abs(row["pixel"] - aim[0]) + abs(row["line"] - aim[1]))
        yield QgsPointXY(row["pixel"] + slip[0], row["line"] + slip[1]), QgsPointXY(row["x"], row["y"])


def click_pairs(panel, pairs):
    view, canvas = panel.picker.view, iface.mapCanvas()
    pause()
    for pixel, ground in pairs:
        click(view.canvas, view.shown(pixel))
        click(canvas, canvas.mapSettings().layerToMapCoordinates(panel.form.ticked()[0], ground))


def run(panel, button):
    press(button)
    return outcome(panel)


def outcome(panel):
    wait_until(lambda: panel.job is None)
    pause()
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return {
        "verdict": QTextDocumentFragment.fromHtml(panel.verdict.text()).toPlainText(),
        "layers": {node.name(): node.isVisible() for node in nodes},
        "files": sorted(file.name for file in SCENE.iterdir() if "placed" in file.name and file.suffix in (".tif", ".html", ".json", ".gpkg")),
    }
