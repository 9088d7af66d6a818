"""What QGIS loads: it adds the provider and the panel, and says so when the provider has a problem."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt

from .panel import Panel
from .provider import Provider

MENU = "GeoSarReg"


class Plugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.panel: Panel | None = None

    def initProcessing(self) -> None:
        """qgis_process calls only this."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        assert self.iface and self.provider
        self.panel = Panel(self.iface, self.provider)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        self.iface.addToolBarIcon(self.panel.opener)
        self.iface.addPluginToRasterMenu(MENU, self.panel.opener)
        # The toolbox hides a provider that has no algorithms, and its warning with it.
        if self.provider.warningMessage():
            self.iface.messageBar().pushWarning("GeoSarReg", self.provider.warningMessage())

    def unload(self) -> None:
        if self.iface and self.panel:
            self.panel.shut_down()
            self.iface.removeToolBarIcon(self.panel.opener)
            self.iface.removePluginRasterMenu(MENU, self.panel.opener)
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
