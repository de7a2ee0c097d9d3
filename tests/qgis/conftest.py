"""The Linux zip of ./build.sh qgis, installed in a fresh profile of the real QGIS, which runs without a screen."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from osgeo import gdal
from qgis import utils
from qgis.core import QgsApplication

ZIPS = Path(__file__).resolve().parents[2] / "artifacts/qgis"
WEST, NORTH, SIDE = 500000, 6000000, 120


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Unpacked as QGIS does it, by Python's zipfile, which drops the permission to run the command."""
    home = tmp_path_factory.mktemp("profil é")
    plugins = home / "profiles/default/python/plugins"
    [archive] = ZIPS.glob("*-linux-x64.zip")
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(plugins)
    os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=str(home), XDG_CONFIG_HOME=str(home))
    return SimpleNamespace(plugins=plugins, packed_command=zipfile.Path(archive, "fuvar_qgis/bin/fuvar"))


@pytest.fixture(scope="session")
def processing(profile):
    application = QgsApplication([], False)
    application.initQgis()
    sys.path += [str(profile.plugins), os.path.join(application.pkgDataPath(), "python/plugins")]
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    utils.plugin_paths = [str(profile.plugins)]
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("fuvar_qgis") and utils.startProcessingPlugin("fuvar_qgis")
    yield processing
    assert utils.unloadPlugin("fuvar_qgis") and not application.processingRegistry().providerById("fuvar")


@pytest.fixture(scope="session")
def scene(profile, tmp_path_factory):
    """A simulated pair as GeoTIFFs at 40 and 10 m, and its truth."""
    folder = tmp_path_factory.mktemp("scène d'été")
    command = folder / "fuvar"
    command.write_bytes(profile.packed_command.read_bytes())
    command.chmod(0o755)
    flags = f"--rows {SIDE} --columns {SIDE} --band-count 100 --response sentinel-2a --ms-bands B2,B3,B4,B8"
    subprocess.run([command, "simulate", "--output", folder / "made", *flags.split()], check=True)
    for name in ("hs", "ms"):
        bounds = WEST, NORTH, WEST + 10 * SIDE, NORTH - 10 * SIDE
        gdal.Translate(f"{folder}/{name}.tif", f"{folder}/made/{name}.img", outputBounds=bounds, outputSRS="EPSG:32633")
    truth = np.fromfile(folder / "made/reference.img", "<f4").reshape(-1, SIDE, SIDE)
    return SimpleNamespace(folder=folder, hs=f"{folder}/hs.tif", ms=f"{folder}/ms.tif", truth=truth)
