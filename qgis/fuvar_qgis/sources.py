"""Turns a layer, or the path of a delivered product, into the command's name for it."""

from __future__ import annotations

import os
import re
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterRasterLayer,
    QgsRasterLayer,
)

# GDAL shows a Sentinel-2 product as one layer for each resolution. The command reads all of the product.
_SENTINEL2 = re.compile(r"SENTINEL2_\w+:(.+):(?:\d+m|TCI|PREVIEW):EPSG_\d+")
_ARCHIVE = re.compile(r"^/vsi(?:zip|tar)/(?:\{(.+?)\})?")


def is_path(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike)) and os.path.exists(value)


class ImageParameter(QgsProcessingParameterRasterLayer):
    """A layer, or a product's folder, archive or metadata file, which QGIS itself may be unable to open."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return is_path(value) or bool(super().checkValueIsAcceptable(value, context))

    def clone(self) -> ImageParameter:
        return ImageParameter(self.name(), self.description())


def name_of(layer: QgsRasterLayer) -> str:
    if layer.providerType() != "gdal":
        raise QgsProcessingException(f"The layer {layer.name()} is not a file. Export it as a GeoTIFF first.")
    source: str = layer.source()
    if product := _SENTINEL2.fullmatch(source):
        source = product[1]
    return _ARCHIVE.sub(lambda archive: archive[1] or "", source)


def settings_of(layer: QgsRasterLayer, prefix: str, feedback: QgsProcessingFeedback) -> list[str]:
    """What the user has set in the layer's properties. The command would not see it in the file."""
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        feedback.pushWarning(
            f"The coordinate system that was assigned to {layer.name()} in QGIS is not in its file, and is not used. "
            "Write it there with Raster > Projections > Assign Projection. [layer-crs]")
    spans = {
        (span.min(), span.max())
        for band in range(1, layer.bandCount() + 1) for span in layer.dataProvider().userNoDataValues(band)
    }
    if len(spans) > 1 or any(least != most for least, most in spans):
        raise QgsProcessingException(f"{layer.name()} has several additional nodata values. Give them as a mask.")
    return [f"--{prefix}-nodata={value!r}" for value, _ in spans]
