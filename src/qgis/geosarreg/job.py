"""One run of a tool for the panel, in QGIS's task manager."""

from __future__ import annotations

import shlex
from typing import Any, Callable

from qgis.core import Qgis, QgsMessageLog, QgsProcessingContext, QgsProject, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from .algorithm import Algorithm
from .arguments import Arguments
from .program import DONE, Outcome, ProgramError
from .wording import Wording

LOG = "GeoSarReg"
FAULT = 1


class Job(QgsTask):
    """It is its own feedback: QgsTask has isCanceled and setProgress."""

    stageChanged = pyqtSignal(str)

    def __init__(self, description: str, algorithm: Algorithm, parameters: dict[str, Any], wording: Wording, on_end: Callable[[Outcome | None], None]) -> None:
        """Reads the layers here, since only the main thread may. on_end is given None if the run was cancelled."""
        # QGIS would announce a refusal as “Task complete”. Only from 3.26 on can it be told not to.
        super().__init__(description, QgsTask.Flag.CanCancel | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel))
        self.program, self.on_end = algorithm.program, on_end
        self.warnings: list[str] = []
        self.outcome: Outcome | None = None
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        arguments = Arguments(algorithm, parameters, context, self)
        self.words = arguments.words(algorithm.tool)
        self.wording = wording.for_run(arguments.stand_ins)

    def run(self) -> bool:
        self.pushInfo(shlex.join(["geosarreg", *self.words]))
        try:
            outcome = self.program.run(self.words, self, self.wording.of)
        except ProgramError as problem:
            outcome = Outcome(FAULT, {"message": str(problem)})
        # A run that ended by itself before it could be cancelled has written its files.
        if outcome.exit == DONE or not self.isCanceled():
            self.outcome = outcome
        return True

    def finished(self, result: bool) -> None:
        self.on_end(self.outcome)

    def message(self) -> str:
        """Why the run failed or was refused."""
        assert self.outcome
        return self.wording.of(str(self.outcome.results.get("message")))

    def setProgressText(self, text: str) -> None:
        self.stageChanged.emit(text)

    def pushInfo(self, text: str) -> None:
        QgsMessageLog.logMessage(text, LOG, Qgis.MessageLevel.Info, notifyUser=False)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)
        QgsMessageLog.logMessage(text, LOG, Qgis.MessageLevel.Warning, notifyUser=False)
