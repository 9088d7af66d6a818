"""Clicking and marking spots on map canvases."""

from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QApplication


class ClickTool(QgsMapTool):
    """A click picks a spot, and a drag pans."""

    clicked = pyqtSignal(QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.pressed_at: QPoint | None = None
        self.is_panning = False

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.pressed_at = event.pixelPoint()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self.pressed_at is None:
            return
        if self.is_panning or (event.pixelPoint() - self.pressed_at).manhattanLength() >= QApplication.startDragDistance():
            self.is_panning = True
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self.is_panning:
            self.canvas().panActionEnd(event.pixelPoint())
        elif self.pressed_at is not None:
            self.clicked.emit(event.mapPoint())
        self.pressed_at, self.is_panning = None, False


class Mark(QgsMapCanvasItem):
    """A ring with a number, which can be seen on any ground."""

    RADIUS = 8

    def __init__(self, canvas: QgsMapCanvas, spot: QgsPointXY, number: int) -> None:
        super().__init__(canvas)
        self.spot, self.number = spot, number
        self.updatePosition()

    def remove(self) -> None:
        self.scene().removeItem(self)

    def updatePosition(self) -> None:
        self.setPos(self.toCanvasCoordinates(self.spot))

    def boundingRect(self) -> QRectF:
        return QRectF(-30, -30, 60, 60)

    def paint(self, painter: QPainter, option: object = None, widget: object = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        label = QRectF(self.RADIUS, -self.RADIUS - 18, 18, 18)
        painter.fillRect(label, QColor("black"))
        for colour, width in (("black", 5), ("#ffea00", 3)):
            painter.setPen(QPen(QColor(colour), width))
            painter.drawEllipse(QPointF(0, 0), self.RADIUS, self.RADIUS)
            painter.drawPoint(QPointF(0, 0))
        painter.drawText(label, Qt.AlignmentFlag.AlignCenter, str(self.number))
