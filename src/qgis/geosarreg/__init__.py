"""GeoSarReg in QGIS: a panel for registering an image, and Processing algorithms made at run time from the tools' declarations."""

from __future__ import annotations

from qgis.gui import QgisInterface

from .plugin import Plugin


def classFactory(iface: QgisInterface | None) -> Plugin:
    return Plugin(iface)
