"""For the scripts that run inside the QGIS desktop: waiting, the mouse, and reporting back in seen.json."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

FOLDER = Path(os.environ["GEOSARREG_TEST_FOLDER"])


def pause(milliseconds=50):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        pause()


def press(button):
    assert button.isVisible() and button.isEnabled(), f"'{button.text()}' cannot be pressed"
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def click(canvas, spot):
    at = canvas.getCoordinateTransform().transform(spot)
    point = QPoint(round(at.x()), round(at.y()))
    assert canvas.viewport().rect().contains(point), f"{spot} is not in sight"
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=point)


def start(script):
    """Runs it once QGIS is up. What it returns is written, or else a fault: its own, the plugin's, or a question that QGIS asks."""

    def main():
        watch = QTimer(timeout=_watch_for_questions)
        watch.start(200)
        _finish(script())

    # QGIS's own hook would open a window and wait.
    sys.excepthook = lambda *fault: _finish({"fault": "".join(traceback.format_exception(*fault))})
    QTimer.singleShot(0, main)


def _finish(seen):
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    # Closing would ask whether to save the project.
    os._exit(0)


def _watch_for_questions():
    if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
        _finish({"fault": f"QGIS asks: {box.text()}"})
