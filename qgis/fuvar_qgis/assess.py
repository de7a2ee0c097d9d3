"""fuvar:assess."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFileDestination,
)

from . import command
from .pair import INPUT_HELP, PairAlgorithm, Parameters


class Assess(PairAlgorithm):
    def name(self) -> str:
        return "assess"

    def displayName(self) -> str:
        return "Assess a pair of images"

    def shortHelpString(self) -> str:
        return (
            "<p>Says how far the fusion of two images can be trusted, with no reference and without making the cube. "
            f"The page shows the result in a few places, and maps of change and of expected error.</p>{INPUT_HELP}"
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_images()
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", "Assessment", "HTML files (*.html)", optional=True))
        self.add_details()
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))
        self.addOutput(QgsProcessingOutputString("SUMMARY", "Summary"))
        self.addOutput(QgsProcessingOutputNumber("GAIN_DB", "Gain over bicubic enlargement, in dB"))

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        page = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        output = ["--output", page] if page else []
        finished = command.run(["assess", "--json", *output, *self.pair_flags(parameters, context, feedback)], feedback)
        found = json.loads(finished.printed)
        feedback.pushInfo(found["summary"])
        return {
            **({"OUTPUT": page} if page else {}),
            "VERDICT": found["verdict"],
            "SUMMARY": found["summary"],
            "GAIN_DB": found["gainDb"],
            "WARNINGS": "\n".join(finished.warnings),
        }
