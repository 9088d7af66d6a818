"""The panel for the main job: register an image, and after a refusal go on with pairs or with the best candidate."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, Iterable

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingException, QgsProcessingUtils, QgsProject, QgsRasterLayer
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QEvent, QTimer

from .candidate import CandidateView
from .form import LABELS, Form
from .job import Job
from .pairs import PairPicker
from .parameters import title
from .products import Products
from .program import DONE, REFUSED, Outcome
from .provider import Provider
from .verdict import BAD, DOUBTFUL, GOOD, Verdict, figures
from .wording import Wording, field

MORE_OPTIONS = "More options"


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface, provider: Provider) -> None:
        super().__init__("Register a SAR Image", iface.mainWindow())
        self.setObjectName("GeoSarRegPanel")
        self.canvas, self.provider = iface.mapCanvas(), provider
        self.opener = QtWidgets.QAction(provider.icon(), self.windowTitle(), self, checkable=True)
        self.setToggleVisibilityAction(self.opener)
        self.job: Job | None = None
        self.dialog: QtWidgets.QDialog | None = None
        # What the last refusal left: its candidate, its report, and the image's layer if that had to be hidden.
        self.candidate_file: Path | None = None
        self.refusal_report: Path | None = None
        self.hidden_image = ""

        self.form = Form()
        self.run = QtWidgets.QPushButton("Register")
        self.more = QtWidgets.QPushButton(f"{MORE_OPTIONS}…", toolTip="Opens the toolbox's dialog with these layers and pairs.")
        self.progress = QtWidgets.QProgressBar(visible=False)
        self.cancel = QtWidgets.QPushButton("Cancel", visible=False)
        self.verdict = Verdict()
        self.picker = PairPicker(self.canvas)
        self.candidate = CandidateView()
        self.ways_on = QtWidgets.QTabWidget(visible=False)
        self.ways_on.addTab(self.picker, "Pairs")
        self.ways_on.addTab(self.candidate, "Best candidate")
        self._lay_out()

        self.form.sourcesChanged.connect(self._start_afresh)
        self.run.clicked.connect(self._register)
        self.more.clicked.connect(self._open_dialog)
        self.cancel.clicked.connect(self._cancel)
        self.picker.run.clicked.connect(self._register)
        self.candidate.accept.clicked.connect(self._accept_candidate)
        self.ways_on.currentChanged.connect(self._follow_tab)

    def shut_down(self) -> None:
        self._start_afresh()
        self.form.shut_down()

    def closeEvent(self, event: QEvent) -> None:
        self._end_refusal()
        super().closeEvent(event)

    def _lay_out(self) -> None:
        content = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(content)
        layout.addWidget(self.form)
        for row in ((self.more, self.run), (self.progress, self.cancel)):
            buttons = QtWidgets.QHBoxLayout()
            for widget in row:
                buttons.addWidget(widget)
            layout.addLayout(buttons)
        layout.addWidget(self.verdict)
        layout.addWidget(self.ways_on, 1)
        layout.addStretch()
        self.scroller = QtWidgets.QScrollArea(widgetResizable=True, minimumWidth=360)
        self.scroller.setFrameShape(QtWidgets.QFrame.Shape.NoFrame)
        self.scroller.setWidget(content)
        self.setWidget(self.scroller)

    # Running a tool

    def _wording(self) -> Wording:
        register = self.provider.algorithm("register")
        fields = {option.name: f"{field(title(option.name))} under {field(MORE_OPTIONS)}" for option in register.tool.options}
        fields.update({name: field(label) for name, label in LABELS.items()})
        fields.update({"initial": field("Pairs"), "candidate": field("Best candidate"), "quality": "the layer of unconfirmed ground"})
        return Wording(fields, register.wording.tools)

    def _start(self, tool: str, stage: str, parameters: dict[str, Any], on_end: Callable[[Outcome, Job], None]) -> None:
        """on_end is called for a run that was done or refused."""

        def end(outcome: Outcome | None) -> None:
            # A job that was given up must not touch the panel, which may be gone.
            if self.job is not job:
                return
            self._set_job(None)
            if outcome is None:
                self.verdict.say(DOUBTFUL, "Cancelled", ["Nothing was written"])
            elif outcome.exit in (DONE, REFUSED):
                on_end(outcome, job)
            else:
                self.verdict.say(BAD, "It could not run", [job.message()])

        texts = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
        try:
            job = Job(f"GeoSarReg: {stage}", self.provider.algorithm(tool), texts, self._wording(), end)
        except QgsProcessingException as problem:
            self.verdict.say(BAD, "It could not run", [str(problem)])
            return
        job.progressChanged.connect(self._show_progress)
        job.stageChanged.connect(self._show_stage)
        self._set_job(job)
        self._show_stage(stage)
        QgsApplication.taskManager().addTask(job)

    def _set_job(self, job: Job | None) -> None:
        self.job = job
        self.progress.setValue(0)
        for widget in (self.progress, self.cancel):
            widget.setVisible(job is not None)
        for widget in (self.run, self.more):
            widget.setVisible(job is None)
        for widget in (self.form, self.ways_on):
            widget.setEnabled(job is None)

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _show_stage(self, stage: str) -> None:
        self.progress.setFormat(stage)

    def _cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()

    def _has_program(self) -> bool:
        if self.provider.algorithm("register") is None:
            self.verdict.say(BAD, "It could not run", [self.provider.warningMessage()])
        return self.provider.algorithm("register") is not None

    def _may_replace(self, products: Products, files: Iterable[Path]) -> bool:
        """Asks first, except about the report of a refusal."""
        names = [file.name for file in files if file.exists() and file != self.refusal_report]
        question = f"Replace {', '.join(names)} in {products.raster.parent}?"
        if names and QtWidgets.QMessageBox.question(self, self.windowTitle(), question) != QtWidgets.QMessageBox.StandardButton.Yes:
            return False
        products.unload()
        return True

    # Registering

    def _parameters(self) -> dict[str, Any]:
        pairs = self.picker.save()
        return {**self.form.parameters(), **({"INITIAL": pairs} if pairs else {})}

    def _open_dialog(self) -> None:
        import processing

        if self._has_program():
            self.dialog = processing.createAlgorithmDialog("geosarreg:register", self._parameters())
            self.dialog.show()

    def _register(self) -> None:
        if not self._has_program():
            return
        if missing := self.form.missing():
            self.verdict.say(DOUBTFUL, "Something is missing", [missing])
            return
        products, candidate = self.form.products(), _temporary("candidate.json")

        def end(outcome: Outcome, job: Job) -> None:
            if outcome.exit == REFUSED:
                self._offer_ways_on(job, products.report, candidate)
            else:
                self._show_result(products.load)
                self.verdict.say(GOOD, "Registered", [*figures(outcome.results), *job.warnings], products.report)

        if self._may_replace(products, products.outputs().values()):
            self.form.is_in_use = True
            self.verdict.hide()
            self.picker.release_map()
            self._start("register", "Registering", {**self._parameters(), **products.outputs(), "CANDIDATE": candidate}, end)

    def _show_result(self, load: Callable[[], QgsRasterLayer]) -> None:
        """The image as it came stays hidden, since it would show around the placed one."""
        self._end_refusal()
        self.refusal_report = None
        _set_visible(self.form.image.currentLayer().id(), False)
        self._zoom_to(load())

    # After a refusal

    def _offer_ways_on(self, job: Job, report: Path, candidate: Path) -> None:
        self.refusal_report = report if report.exists() else None
        self.candidate_file = candidate if candidate.exists() else None
        self.verdict.say(BAD, "No reliable registration", [job.message(), *job.warnings], self.refusal_report)
        image, reference = self.form.image.currentLayer(), next(iter(self.form.ticked()), self.form.dem.currentLayer())
        # It would cover the reference.
        if _set_visible(image.id(), False):
            self.hidden_image = image.id()
        if not self.picker.pairs:
            self._zoom_to(image if image.crs().isValid() else reference)
        self.ways_on.setTabEnabled(self.ways_on.indexOf(self.candidate), self.candidate_file is not None)
        self.ways_on.setCurrentWidget(self.picker)
        self.ways_on.show()
        self.picker.open(image, reference)
        self._follow_tab()
        # Once the panel is laid out anew.
        QTimer.singleShot(0, lambda: self.scroller.ensureWidgetVisible(self.picker.run))

    def _follow_tab(self) -> None:
        self.candidate.unload()
        if self.ways_on.currentWidget() is self.picker:
            self.picker.take_map()
            return
        self.picker.release_map()
        preview, name = _temporary("candidate.tif"), self.form.image.currentLayer().name()
        self._geocode_candidate(preview, lambda: self._zoom_to(self.candidate.load(preview, name)))

    def _accept_candidate(self) -> None:
        products = self.form.products()

        def end() -> None:
            report = self.refusal_report
            self._show_result(products.load_unverified)
            self.verdict.say(DOUBTFUL, "Placed, but unverified", ["The place failed the test, and its error is unknown. The file is marked so"], report)

        if self._may_replace(products, [products.raster]):
            self._geocode_candidate(products.raster, end)

    def _geocode_candidate(self, output: Path, on_done: Callable[[], None]) -> None:
        parameters = {"INPUT": self.form.image.currentLayer().id(), "ACCEPT_CANDIDATE": self.candidate_file, "OUTPUT": output}
        self._start("geocode", "Placing the candidate", parameters, lambda outcome, job: on_done())

    def _end_refusal(self) -> None:
        self.ways_on.hide()
        self.picker.clear()
        self.candidate.unload()
        _set_visible(self.hidden_image, True)
        self.candidate_file, self.hidden_image = None, ""

    def _start_afresh(self) -> None:
        """A run, a verdict and pairs all belong to one image and one reference."""
        self._cancel()
        self._set_job(None)
        self._end_refusal()
        self.verdict.hide()

    def _zoom_to(self, layer: QgsMapLayer) -> None:
        extent = self.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        extent.scale(1.1)
        self.canvas.setExtent(extent)
        self.canvas.refresh()


def _temporary(name: str) -> Path:
    return Path(QgsProcessingUtils.generateTempFilename(name))


def _set_visible(layer_id: str, is_visible: bool) -> bool:
    """Returns whether the layer was ticked before."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is None:
        return False
    was_visible = bool(node.itemVisibilityChecked())
    node.setItemVisibilityChecked(is_visible)
    return was_visible
