"""What both algorithms take: the two images, their masks, and further flags."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsRunProcess,
)

from .sources import ImageParameter, is_path, name_of, settings_of

Parameters = dict[str, Any]

INPUT_HELP = (
    "<p>Each image is a loaded layer, or a product as it was delivered: pick its archive or metadata file, or type "
    "its folder. A product brings its own wavelengths, scale and cloud masks.</p>"
    "<p>A mask leaves out the pixels where it is not 0, or where it has one of the listed values. Sentinel-2's SCL "
    "and Landsat's QA_PIXEL are known by their names.</p>"
)


class PairAlgorithm(QgsProcessingAlgorithm):
    def createInstance(self) -> PairAlgorithm:
        return type(self)()

    def add_images(self) -> None:
        self.addParameter(ImageParameter("HS", "Hyperspectral image (many bands, coarse pixels)"))
        self.addParameter(ImageParameter("MS", "Multispectral image (few bands, fine pixels)"))

    def add_details(self) -> None:
        for key, image in (("HS", "hyperspectral"), ("MS", "multispectral")):
            self.addParameter(
                QgsProcessingParameterRasterLayer(f"{key}_MASK", f"Mask of the {image} image", optional=True))
            self._add_advanced(QgsProcessingParameterString(
                f"{key}_MASK_VALUES", f"Values to leave out in the {image} mask, such as 3,8,9", optional=True))
        self._add_advanced(QgsProcessingParameterMultipleLayers(
            "MS_MORE", "Further bands or tiles of the multispectral image", QgsProcessing.SourceType.TypeRaster,
            optional=True))
        self._add_advanced(QgsProcessingParameterString(
            "EXTRA", "Further flags of the command, such as --response sentinel-2a", optional=True))
        self.addOutput(QgsProcessingOutputString("WARNINGS", "Warnings"))

    def pair_flags(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> list[str]:
        flags = []
        for key in ("HS", "MS"):
            prefix = key.lower()
            more = self.parameterAsLayerList(parameters, "MS_MORE", context) if key == "MS" else []
            if is_path(parameters[key]):
                name = os.path.abspath(parameters[key])
            else:
                layer = self._layer(parameters, key, context)
                name = name_of(layer)
                flags += settings_of(layer, prefix, feedback)
            flags += [f"--{prefix}", *dict.fromkeys([name, *map(name_of, more)])]
            if parameters.get(f"{key}_MASK"):
                flags += [f"--{prefix}-mask", name_of(self._layer(parameters, f"{key}_MASK", context))]
            if values := self.parameterAsString(parameters, f"{key}_MASK_VALUES", context):
                flags.append(f"--{prefix}-mask-values={values}")
        extra = QgsRunProcess.splitCommand(self.parameterAsString(parameters, "EXTRA", context))
        return [*flags, *([] if "--overwrite" in extra else ["--overwrite"]), *extra]

    def _layer(self, parameters: Parameters, key: str, context: QgsProcessingContext) -> Any:
        layer = self.parameterAsRasterLayer(parameters, key, context)
        if layer is None:
            raise QgsProcessingException(self.invalidRasterError(parameters, key))
        return layer

    def _add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)
