"""fuvar:fuse."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsRasterLayer,
)

from . import command
from .pair import INPUT_HELP, PairAlgorithm, Parameters

_OTHER_IMAGES = {
    "UNCERTAINTY": ("--uncertainty", "Expected error"),
    "CHANGE": ("--change-map", "Change between the dates"),
    "MS_DATE": ("--ms-date-output", "Cube on the multispectral image's date"),
    "ABUNDANCES": ("--abundances", "Abundances"),
}


class _OwnStyle(QgsProcessingLayerPostProcessorInterface):
    """Processing loads a result without the style file that lies beside it, which holds the true-colour bands."""

    # QGIS owns each of these, but forgets its Python half unless that is held too.
    held: list[_OwnStyle] = []

    def postProcessLayer(self, layer: QgsRasterLayer, context: Any, feedback: Any) -> None:
        layer.loadDefaultStyle()
        layer.triggerRepaint()


class Fuse(PairAlgorithm):
    def name(self) -> str:
        return "fuse"

    def displayName(self) -> str:
        return "Fuse a hyperspectral with a multispectral image"

    def shortHelpString(self) -> str:
        return (
            "<p>Makes a cube with all the bands of the hyperspectral image and the pixels of the multispectral one. "
            "It shows the hyperspectral image's date. The two are aligned first, and may be of different dates.</p>"
            f"{INPUT_HELP}<p>Read the warnings in the log: a pair that does not match still gives a cube.</p>"
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_images()
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Fused cube"))
        self.add_details()
        self.addParameter(QgsProcessingParameterExtent("EXTENT", "Fuse only this extent", optional=True))
        for key, (_, title) in _OTHER_IMAGES.items():
            self.addParameter(QgsProcessingParameterRasterDestination(key, title, optional=True, createByDefault=False))
        self.addParameter(QgsProcessingParameterFileDestination(
            "REPORT", "Report", "JSON files (*.json)", optional=True, createByDefault=False))

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        flags = ["fuse", *self._area(parameters, context)]
        written = {}
        for key, (flag, _) in {"OUTPUT": ("--output", ""), **_OTHER_IMAGES}.items():
            if path := self.parameterAsOutputLayer(parameters, key, context):
                written[key] = path
                flags += [flag, path]
        if all(path.lower().endswith((".tif", ".tiff")) for path in written.values()):
            flags.append("--overviews")
        if report := self.parameterAsFileOutput(parameters, "REPORT", context):
            written["REPORT"] = report
            flags += ["--report", report]

        finished = command.run([*flags, *self.pair_flags(parameters, context, feedback)], feedback)
        for path in filter(context.willLoadLayerOnCompletion, written.values()):
            _OwnStyle.held.append(_OwnStyle())
            context.layerToLoadOnCompletionDetails(path).setPostProcessor(_OwnStyle.held[-1])
        return {**written, "WARNINGS": "\n".join(finished.warnings)}

    def _area(self, parameters: Parameters, context: QgsProcessingContext) -> list[str]:
        box = self.parameterAsExtent(parameters, "EXTENT", context)
        if box.isNull():
            return []

        # The command takes EPSG codes. An extent with no system is in the fine image's own coordinates.
        crs = self.parameterAsExtentCrs(parameters, "EXTENT", context)
        if crs.isValid() and not crs.authid().startswith("EPSG:"):
            degrees = QgsCoordinateReferenceSystem("EPSG:4326")
            box = QgsCoordinateTransform(crs, degrees, context.transformContext()).transformBoundingBox(box)
            crs = degrees
        area = f"--area={box.xMinimum()!r},{box.yMinimum()!r},{box.xMaximum()!r},{box.yMaximum()!r}"
        return [area, "--area-crs", crs.authid()] if crs.isValid() else [area]
