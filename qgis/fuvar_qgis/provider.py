"""Puts the algorithms in the Processing Toolbox."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider

from .assess import Assess
from .fuse import Fuse


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "fuvar"

    def name(self) -> str:
        return "FuVar"

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(Fuse())
        self.addAlgorithm(Assess())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "img"]


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
