"""Runs inside the QGIS desktop: installs the zip as Plugins > Install from ZIP does, registers the demo's scene, and writes seen.json."""

import json
import os
import subprocess
import sys
import traceback
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer

FOLDER = Path.cwd()


def finish(seen):
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    # Closing would ask whether to save the project.
    os._exit(0)


def main():
    import processing
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    provider = QgsApplication.processingRegistry().providerById("geosarreg")
    assert provider.warningMessage() == "", provider.warningMessage()

    files = {"INPUT": "sar.tif", "REFERENCE": "map.gpkg", "OUTPUT": "placed.tif", "REGISTRATION": "placed.json"}
    processing.run("geosarreg:register", {key: str(FOLDER / name) for key, name in files.items()})

    program = provider.algorithm("register").program
    doctor = json.loads(subprocess.check_output([*program.command, "doctor", "--json"], env={**os.environ, **program.variables}))
    finish({"program": program.command[0], **{check["name"]: check["detail"] for check in doctor["checks"]}})


# QGIS's own hook would open a window and wait.
sys.excepthook = lambda *fault: finish({"fault": "".join(traceback.format_exception(*fault))})
QTimer.singleShot(0, main)
