"""The Processing provider: one algorithm for each tool and ready chain that the program describes."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import own_gdal
from .algorithm import Algorithm
from .program import Program, ProgramError
from .wording import Wording

PROGRAM_SETTING = "GEOSARREG_PROGRAM"


class Provider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self.problems: list[str] = []
        self.version = ""

    def id(self) -> str:
        return "geosarreg"

    def name(self) -> str:
        return "GeoSarReg"

    def versionInfo(self) -> str:
        return self.version

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def warningMessage(self) -> str:
        return "\n".join(self.problems)

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        description = "The geosarreg program (empty: look for it)"
        ProcessingConfig.addSetting(Setting(self.name(), PROGRAM_SETTING, description, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        try:
            program = Program.find(ProcessingConfig.getSetting(PROGRAM_SETTING), own_gdal.variables())
            catalog = program.describe()
        except ProgramError as problem:
            self.problems = [f"{problem}. Name the program in Settings > Options > Processing > Providers > GeoSarReg."]
        else:
            self.version, self.problems = catalog.version, list(catalog.warnings)
            for tool in (*catalog.tools, *catalog.chains):
                self.addAlgorithm(Algorithm(program, tool, Wording.of_dialog(tool, catalog.tools)))
        for message in self.problems:
            QgsMessageLog.logMessage(message, self.name())
