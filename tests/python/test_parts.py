"""Areas, bands, points, factor files and lazy inputs."""

import csv
import pickle

import dask.array
import numpy as np
import pytest
import rioxarray
import xarray

import fuvar
from conftest import CRS, NORTH, WAVELENGTHS, WEST, assert_same, psnr

# Rows 20 to 59 and columns 10 to 39.
AREA = (WEST + 100, NORTH - 600, WEST + 400, NORTH - 200)


@pytest.fixture(scope="module")
def whole(scene):
    return fuvar.fuse(rioxarray.open_rasterio(scene.hs_tif).load(), rioxarray.open_rasterio(scene.ms_tif).load())


@pytest.fixture(scope="module")
def factors(scene, tmp_path_factory):
    path = tmp_path_factory.mktemp("factors") / "fused.vrt"
    fuvar.fuse_files(scene.hs_tif, scene.ms_tif, path)
    return path


def test_an_area_and_some_bands_are_those_of_the_whole_and_are_saved_as_such(scene, whole, tmp_path):
    hs, ms = (rioxarray.open_rasterio(path) for path in (scene.hs_tif, scene.ms_tif))

    part = fuvar.fuse(hs, ms, area=AREA, output_bands=[3, 50])
    part.save(tmp_path / "part.tif")

    expected = whole.fused.isel(band=[2, 49], y=slice(20, 60), x=slice(10, 40))
    xarray.testing.assert_equal(part.fused.drop_vars("spatial_ref"), expected.drop_vars("spatial_ref"))
    assert part.window == (20, 10, 40, 30) and part.uncertainty.shape == (40, 30)
    assert_same(rioxarray.open_rasterio(tmp_path / "part.tif"), expected)


def test_an_area_of_plain_arrays_is_in_columns_and_rows(scene):
    part = fuvar.fuse(scene.hs, scene.ms, area=(10, 20, 40, 60))

    assert_same(part.fused, fuvar.fuse(scene.hs, scene.ms).fused[20:60, 10:40])


def test_points_give_a_table(scene, whole, tmp_path):
    (tmp_path / "plots.csv").write_text(f"id,x,y\noak,{WEST + 105},{NORTH - 205}\n")

    fuvar.fuse_files(scene.hs_tif, scene.ms_tif, tmp_path / "spectra.csv", points=tmp_path / "plots.csv")

    _, row = csv.reader((tmp_path / "spectra.csv").read_text().splitlines())
    np.testing.assert_allclose(np.array(row[5:], float), whole.fused[:, 20, 10], rtol=1e-6)


def test_a_factor_file_is_a_lazy_cube_that_rioxarray_reads_alike(scene, whole, factors):
    cube = fuvar.open_factors(factors)

    assert not cube.variable._in_memory
    assert cube.rio.crs == CRS and cube.rio.transform() == whole.fused.rio.transform()
    np.testing.assert_allclose(cube.wavelength, WAVELENGTHS)
    gdals = rioxarray.open_rasterio(factors).values
    for index in (np.s_[:], np.s_[7], np.s_[:, 5, 9], np.s_[[9, 2, 2], 90:3:-7, 4::5], np.s_[3, [8, 1], -1], np.s_[:0]):
        np.testing.assert_allclose(cube[index], gdals[index], atol=1e-6)
    np.testing.assert_allclose(cube.sel(wavelength=660, method="nearest"), gdals[12], atol=1e-6)
    points = cube.isel(y=xarray.DataArray([9, 2], dims="plot"), x=xarray.DataArray([1, 70], dims="plot"))
    np.testing.assert_allclose(points, gdals[:, [9, 2], [1, 70]], atol=1e-6)
    truth = np.moveaxis(scene.truth, 2, 0)
    assert psnr(whole.fused, truth) - psnr(cube, truth) < 0.05
    np.testing.assert_allclose(pickle.loads(pickle.dumps(cube)).chunk(40).compute(), gdals, atol=1e-6)


def test_a_part_of_a_factor_file_is_opened_or_expanded(factors, tmp_path):
    part = fuvar.open_factors(factors, area=AREA, output_bands="400-450nm")
    fuvar.expand(factors, tmp_path / "part.tif", area=AREA, output_bands="400-450nm", compress="zstd")

    assert part.shape == (2, 40, 30) and part.x[0] == WEST + 105
    assert_same(part, rioxarray.open_rasterio(tmp_path / "part.tif"))
    with pytest.raises(ValueError, match="not a factor file"):
        fuvar.open_factors(tmp_path / "part.tif")


@pytest.mark.parametrize("south_up", [False, True])
def test_only_the_chunks_of_a_lazy_image_that_overlap_are_read(scene, south_up):
    hs = rioxarray.open_rasterio(scene.hs_tif).load()
    values = np.pad(np.moveaxis(scene.ms, 2, 0), [(0, 0), (480, 960), (960, 480)], "symmetric")
    axes = {"y": NORTH + 4795 - 10.0 * np.arange(1536), "x": WEST - 9595 + 10.0 * np.arange(1536)}
    loaded = xarray.DataArray(values, {"band": ["B2", "B3", "B4", "B8"], **axes}).rio.write_crs(CRS)
    clouds = xarray.zeros_like(loaded[0], bool)
    clouds[490:500, 970:990] = True
    if south_up:
        loaded, clouds = loaded[:, ::-1], clouds[::-1]
    read = []

    def note(block, block_id=None):
        read.append(block_id)
        return block

    chunks = dask.array.from_array(loaded.values, (4, 96, 96))
    lazy = loaded.copy(data=chunks.map_blocks(note, meta=np.empty((0, 0, 0), np.float32)))

    result, expected = fuvar.fuse(hs, lazy, ms_mask=clouds.values), fuvar.fuse(hs, loaded, ms_mask=clouds.values)

    assert 1 <= len(set(read)) <= 9 and result.window == expected.window == (480, 960, 96, 96)
    assert result.report["inputs"]["window"] == expected.report["inputs"]["window"]
    xarray.testing.assert_identical(result.fused, expected.fused)
