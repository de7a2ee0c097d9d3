"""./build.sh test-python runs these on the installed wheel. It sets FUVAR_COMMAND and FUVAR_CHECKOUT."""

import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin

SIDE, RATIO, BANDS = 96, 4, 100
WAVELENGTHS = 400 + 2100 * (np.arange(BANDS) + 0.5) / BANDS
MS_BANDS = ("B2", "B3", "B4", "B8")
CRS, WEST, NORTH = "EPSG:32633", 500000, 6000000
CHECKOUT = Path(os.environ["FUVAR_CHECKOUT"])


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::fuvar.FuVarWarning")


def command(*words, cwd=None):
    done = subprocess.run([os.environ["FUVAR_COMMAND"], *map(str, words)], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def psnr(fused, truth):
    fused = np.asarray(fused)
    assert fused.shape == truth.shape and np.isfinite(fused).all()
    return 10 * np.log10(truth.max() ** 2 / np.mean((fused - truth) ** 2))


def assert_same(one, other):
    assert np.isfinite(np.asarray(one)).mean() > 0.5
    np.testing.assert_array_equal(np.asarray(one), np.asarray(other))


def write_tiff(path, cube, pixel, names, scale=1, **profile):
    rows, columns, bands = cube.shape
    profile = {"crs": CRS, "transform": from_origin(WEST, NORTH, pixel, pixel), **profile}
    with rasterio.open(path, "w", "GTiff", columns, rows, bands, dtype=cube.dtype, **profile) as file:
        file.write(np.moveaxis(cube, 2, 0))
        file.descriptions, file.scales = names, [scale] * bands
    return path


@pytest.fixture(scope="session")
def scene(tmp_path_factory):
    """A simulated pair with Sentinel-2's 10 m bands: arrays as [row, column, band], and GeoTIFFs."""
    folder = tmp_path_factory.mktemp("scène")
    command(
        "simulate",
        "--output",
        folder,
        "--rows",
        SIDE,
        "--columns",
        SIDE,
        "--ratio",
        RATIO,
        "--band-count",
        BANDS,
        "--response",
        "sentinel-2a",
        "--ms-bands",
        ",".join(MS_BANDS),
    )

    def load(name, side):
        cube = np.ascontiguousarray(np.moveaxis(np.fromfile(folder / name, "<f4").reshape(-1, side, side), 0, 2))
        cube.flags.writeable = False
        return cube

    hs, ms = load("hs.img", SIDE // RATIO), load("ms.img", SIDE)
    return SimpleNamespace(
        folder=folder,
        hs=hs,
        ms=ms,
        truth=load("reference.img", SIDE),
        hs_tif=write_tiff(folder / "cube.tif", hs, 10 * RATIO, [f"{centre} nm" for centre in WAVELENGTHS]),
        ms_tif=write_tiff(folder / "sentinel2.tif", ms, 10, MS_BANDS),
    )
