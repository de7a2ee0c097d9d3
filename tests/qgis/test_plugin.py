import configparser
import json
import re
import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QSize, Qt

from conftest import NORTH, SIDE, WEST, ZIPS

# Those nearest to 660, 560 and 470 nm, from 1.
TRUE_COLOUR = [13, 8, 4]


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings, self.steps = [], [], []
        self.progressChanged.connect(self.steps.append, Qt.DirectConnection)

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def read(path):
    return gdal.Open(str(path)).ReadAsArray()


def psnr(fused, truth):
    return 10 * np.log10(truth.max() ** 2 / np.mean((fused - truth) ** 2))


def assert_shows_true_colour(layer, truth):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(SIDE, SIDE))
    settings.setExtent(layer.extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    picture = job.renderedImage()
    blue_green_red = np.frombuffer(picture.constBits().asstring(4 * SIDE * SIDE), np.uint8).reshape(-1, 4).T[:3]
    assert layer.renderer().usesBands() == TRUE_COLOUR
    for shown, band in zip(blue_green_red[::-1], TRUE_COLOUR):
        assert np.corrcoef(shown, truth[band - 1].ravel())[0, 1] > 0.9 and shown.max() - shown.min() > 200


@pytest.mark.parametrize("platform, program", [("linux-x64", b"\x7fE"), ("linux-arm64", b"\x7fE"), ("win-x64", b"MZ")])
def test_each_platform_has_a_zip_with_its_command(platform, program):
    [archive] = ZIPS.glob(f"*-{platform}.zip")
    with zipfile.ZipFile(archive) as packed:
        metadata = configparser.ConfigParser()
        metadata.read_string(packed.read("fuvar_qgis/metadata.txt").decode())
        assert metadata["general"]["version"] in archive.name and "fuvar_qgis/LICENSE" in packed.namelist()
        assert packed.read("fuvar_qgis/bin/fuvar" + ".exe" * platform.startswith("win")).startswith(program)


@pytest.mark.parametrize("extension", ["tif", "img"])
def test_layers_are_fused_and_the_result_loads_in_true_colour(processing, scene, tmp_path, extension):
    log, output = Log(), str(tmp_path / f"fusionné.{extension}")
    pair = {"HS": QgsRasterLayer(scene.hs, "cube"), "MS": QgsRasterLayer(scene.ms, "image")}
    processing.runAndLoadResults("fuvar:fuse", {**pair, "OUTPUT": output}, feedback=log)
    assert psnr(read(output), scene.truth) > 35
    assert any("100 bands at 40 m" in line for line in log.lines) and not log.warnings
    assert len(set(log.steps)) > 2 and log.steps[-1] == 100

    [loaded] = [layer for layer in QgsProject.instance().mapLayers().values() if layer.source() == output]
    assert_shows_true_colour(loaded, scene.truth)

    # So does the file when it is opened by hand, as any output of the command is.
    assert_shows_true_colour(QgsRasterLayer(output), scene.truth)


def test_a_mask_nodata_and_every_other_output_reach_the_command(processing, scene, tmp_path):
    classes = gdal.Translate(str(tmp_path / "classes.tif"), scene.hs, bandList=[1], outputType=gdal.GDT_Byte)
    classes.GetRasterBand(1).WriteArray(np.where(np.arange(SIDE // 4)[:, None] < 5, 7, np.full(SIDE // 4, 4)))
    del classes
    fine = QgsRasterLayer(scene.ms, "image")
    fine.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-5, -5)])
    others = {key: "TEMPORARY_OUTPUT" for key in ("OUTPUT", "UNCERTAINTY", "CHANGE", "MS_DATE", "ABUNDANCES", "REPORT")}
    masks = {"HS_MASK": str(tmp_path / "classes.tif"), "HS_MASK_VALUES": "7,8"}
    files = processing.run("fuvar:fuse", {"HS": scene.hs, "MS": fine, **masks, **others, "EXTRA": "--seed 5"})
    fused = read(files["OUTPUT"])
    assert (fused[:, :8] == -9999).all() and psnr(fused[:, 30:], scene.truth[:, 30:]) > 35
    assert [read(files[key]).ndim for key in ("UNCERTAINTY", "CHANGE", "MS_DATE", "ABUNDANCES")] == [2, 2, 3, 3]
    with open(files["REPORT"]) as report:
        assert json.load(report)["parameters"]["seed"] == 5


@pytest.mark.parametrize("system", ["EPSG:4326", "PROJ:+proj=laea +lat_0=54 +lon_0=15 +datum=WGS84"])
def test_an_extent_in_another_system_cuts_the_result(processing, scene, tmp_path, system):
    utm, other = QgsCoordinateReferenceSystem("EPSG:32633"), QgsCoordinateReferenceSystem(system)
    box = QgsRectangle(WEST + 200, NORTH - 900, WEST + 600, NORTH - 300)
    box = QgsCoordinateTransform(utm, other, QgsProject.instance()).transformBoundingBox(box)
    output = str(tmp_path / "part.tif")
    extent = QgsReferencedRectangle(box, other)
    processing.run("fuvar:fuse", {"HS": scene.hs, "MS": scene.ms, "OUTPUT": output, "EXTENT": extent})
    found = QgsRasterLayer(output).extent()
    corners = found.xMinimum() - WEST, NORTH - found.yMaximum(), found.width(), found.height()
    assert corners == pytest.approx((200, 300, 400, 600), abs=20)
    column, row, columns, rows = (round(metres / 10) for metres in corners)
    assert psnr(read(output), scene.truth[:, row:row + rows, column:column + columns]) > 35


def test_a_product_that_qgis_cannot_open_and_a_layer_in_a_zip_are_read(processing, scene, tmp_path):
    product = tmp_path / "HLS.S30.T33UVV.2023157T101601.v2.0"
    product.mkdir()
    for band, name in enumerate(["B02", "B03", "B04", "B08"], 1):
        gdal.Translate(
            f"{product}/{product.name}.{name}.tif", scene.ms, bandList=[band], outputType=gdal.GDT_Int16,
            scaleParams=[[0, 1, 0, 10000]])
    with zipfile.ZipFile(tmp_path / "cube.zip", "w") as packed:
        packed.write(scene.hs, "hs.tif")
    log, cube = Log(), QgsRasterLayer(f"/vsizip/{tmp_path}/cube.zip/hs.tif", "cube")
    assert cube.isValid() and not QgsRasterLayer(str(product)).isValid()
    extent = f"{WEST},{WEST + 800},{NORTH - 10 * SIDE},{NORTH} [EPSG:32633]"
    parameters = {"HS": cube, "MS": str(product), "OUTPUT": "TEMPORARY_OUTPUT", "EXTENT": extent}
    assert psnr(read(processing.run("fuvar:fuse", parameters, feedback=log)["OUTPUT"]), scene.truth[..., :80]) > 35
    assert any("HLS" in line and "2023-06-06" in line for line in log.lines)


def test_warnings_and_errors_are_shown(processing, scene, tmp_path):
    turned = gdal.Translate(str(tmp_path / "turned.tif"), scene.ms)
    turned.WriteArray(read(scene.ms)[:, ::-1, ::-1])
    del turned
    log, output = Log(), str(tmp_path / "fused.tif")
    pair = {"HS": scene.hs, "MS": str(tmp_path / "turned.tif")}
    results = processing.run("fuvar:fuse", {**pair, "OUTPUT": output}, feedback=log)
    assert any("do not match" in warning for warning in log.warnings) and "do not match" in results["WARNINGS"]
    with pytest.raises(QgsProcessingException, match="swapped"):
        processing.run("fuvar:fuse", {"HS": scene.ms, "MS": scene.hs, "OUTPUT": output})


def test_cancelling_stops_the_command_and_leaves_no_file(processing, scene, tmp_path):
    log = Log()
    log.progressChanged.connect(lambda percent: log.cancel() if percent >= 10 else None, Qt.DirectConnection)
    endless = "--method fuvar-paper --outer-iterations 100000 --tolerance 0"
    parameters = {"HS": scene.hs, "MS": scene.ms, "OUTPUT": str(tmp_path / "fused.tif"), "EXTRA": endless}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        processing.run("fuvar:fuse", parameters, feedback=log)
    assert list(tmp_path.iterdir()) == []


def test_the_command_is_given_the_gdal_that_qgis_has_loaded(processing, scene, monkeypatch):
    monkeypatch.setenv("FUVAR_GDAL_LIBRARY", "/none")
    results = processing.run("fuvar:assess", {"HS": scene.hs, "MS": scene.ms, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert results["GAIN_DB"] > 3 and results["VERDICT"] and results["SUMMARY"]
    with open(results["OUTPUT"]) as page:
        assert "data:image/png" in page.read()


def test_the_manual_s_examples_run_in_the_console_and_in_qgis_process(processing, scene, tmp_path, monkeypatch):
    page = (ZIPS.parents[1] / "docs/qgis.md").read_text()
    monkeypatch.chdir(tmp_path)
    shutil.copy(scene.hs, "enmap.tif")
    shutil.copy(scene.ms, "sentinel2.tif")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {})
    assert psnr(read("fused.tif"), scene.truth) > 35
    (tmp_path / "fused.tif").unlink()

    # Debian's wrapper passes a flag that the program does not know.
    program = shutil.which("qgis_process.bin") or "qgis_process"
    script = re.search(r"```sh\n(.*?)```", page, re.S)[1].replace("qgis_process", program)
    subprocess.run(["sh", "-ec", script], check=True)
    assert psnr(read("fused.tif"), scene.truth) > 35
