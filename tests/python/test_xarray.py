import numpy as np
import pytest
import rasterio
import rioxarray
import xarray as xr

import fuvar
from conftest import BANDS, CRS, MS_BANDS, NORTH, SIDE, WAVELENGTHS, WEST, assert_same, psnr, write_tiff


@pytest.fixture(scope="module")
def pair(scene):
    return [rioxarray.open_rasterio(path).load() for path in (scene.hs_tif, scene.ms_tif)]


@pytest.fixture(scope="module")
def fused(pair):
    return fuvar.fuse(*pair).fused


def pixels(array):
    return array.transpose("y", "x", ...).values


def test_coordinates_system_and_wavelengths_are_used_and_returned(scene, pair, tmp_path):
    hs, ms = pair
    result = fuvar.fuse(hs.isel(y=slice(2, None), x=slice(0, 20)), ms, response="sentinel-2a")
    assert result.fused.dims == ("band", "y", "x") and result.abundances.dims == ("endmember", "y", "x")
    assert_same(result.fused.x, ms.x[:80])
    assert_same(result.uncertainty.y, ms.y[8:])
    assert_same(result.fused.wavelength, WAVELENGTHS)
    assert result.response @ WAVELENGTHS == pytest.approx([492, 560, 665, 833], abs=10)
    assert psnr(pixels(result.fused), scene.truth[8:, :80]) > 35

    result.fused.rio.to_raster(tmp_path / "fused.tif")
    with rasterio.open(tmp_path / "fused.tif") as file:
        assert file.crs == CRS and file.transform.to_gdal() == (WEST, 10, 0, NORTH - 80, 0, -10)


def test_it_gives_what_the_files_give(scene, fused):
    fuvar.fuse_files(scene.hs_tif, scene.ms_tif, scene.folder / "from-files.tif")
    assert_same(fused, rioxarray.open_rasterio(scene.folder / "from-files.tif"))


def test_a_south_up_image_comes_back_south_up(pair, fused):
    hs, ms = pair
    flipped = fuvar.fuse(hs, ms.sortby("y")).fused
    assert flipped.y[0] < flipped.y[1]
    assert_same(flipped.sortby("y", ascending=False), fused)
    assert_same(fuvar.fuse(hs.sortby("y"), ms).fused, fused)


def test_dimensions_are_known_by_name_in_any_order(pair, fused):
    hs, ms = pair
    hs = hs.assign_coords(band=WAVELENGTHS / 1000).rename(band="wavelength").transpose("x", "wavelength", "y")
    result = fuvar.fuse(hs.expand_dims(time=[np.datetime64("2024-06-01")]), ms)
    assert result.fused.dims == ("x", "wavelength", "y") and result.fused.time == np.datetime64("2024-06-01")
    assert result.wavelengths == pytest.approx(WAVELENGTHS)
    assert_same(pixels(result.fused), pixels(fused))


@pytest.mark.parametrize("opening", [{}, {"masked": True}, {"mask_and_scale": True}])
def test_declared_scale_and_nodata_are_applied_once(scene, pair, tmp_path, opening):
    stored = np.round(scene.hs * 10000).astype(np.int16)
    stored[:2] = 9999
    path = write_tiff(tmp_path / "hs.tif", stored, 40, [""] * BANDS, scale=1e-4, nodata=9999)
    result = pixels(fuvar.fuse(rioxarray.open_rasterio(path, **opening), pair[1]).fused)
    assert np.isnan(result[0]).all() and psnr(result[12:], scene.truth[12:]) > 35


def test_a_dataset_s_variables_are_bands_with_their_names(pair):
    hs, ms = pair
    bands = ms.assign_coords(band=list(MS_BANDS)).to_dataset("band")[["B8", "B2", "B4"]]
    result = fuvar.fuse(hs.to_dataset(name="reflectance"), bands, response="sentinel-2a", method="guided")
    assert result.response @ WAVELENGTHS == pytest.approx([833, 492, 665], abs=10) and result.fused.rio.crs == CRS


def test_bands_chosen_from_a_file_keep_their_own_names(pair):
    result = fuvar.fuse(pair[0], pair[1].sel(band=[4, 3, 2, 1]), response="sentinel-2a", method="guided")
    assert result.response @ WAVELENGTHS == pytest.approx([833, 665, 560, 492], abs=10)


def test_a_cube_in_another_system_is_brought_to_the_fine_grid(scene, pair):
    hs, ms = pair
    result = fuvar.fuse(
        hs.rio.write_crs("+proj=tmerc +lon_0=15 +k=0.9996 +x_0=0 +datum=WGS84").assign_coords(x=hs.x.values - WEST), ms
    )
    assert result.fused.rio.crs == CRS and psnr(pixels(result.fused), scene.truth) > 35


def test_coordinates_that_only_count_pixels_are_no_map(scene):
    hs, ms = (
        xr.DataArray(image, {"y": np.arange(len(image)), "x": np.arange(len(image))}, ("y", "x", "band"))
        for image in (scene.hs, scene.ms)
    )
    assert psnr(fuvar.fuse(hs, ms).fused, scene.truth) > 35


def test_a_labelled_cube_places_a_bare_fine_image(scene, pair, fused):
    result = fuvar.fuse(pair[0], scene.ms).fused
    assert result.rio.transform() == fused.rio.transform() and result.rio.crs == CRS


def test_a_mask_follows_its_image_s_orientation(pair):
    hs, ms = pair[0], pair[1].sortby("y")
    cloud = (ms.y > NORTH - 200) & (ms.x < WEST + 300)
    expected = fuvar.fuse(hs, ms.where(~cloud)).fused
    assert cloud.shape == (SIDE, SIDE)
    for mask in (cloud, cloud.values, cloud.sortby("y", ascending=False).T):
        assert_same(fuvar.fuse(hs, ms, ms_mask=mask).fused, expected)


@pytest.mark.parametrize(
    "spoil, phrase",
    [
        (lambda ms: ms.isel(x=[0, 1, 2, 5, 6]), "evenly spaced"),
        (lambda ms: ms.expand_dims(time=2), "Select one image"),
        (lambda ms: ms.assign_coords(x=ms.x + 1e5), "overlap"),
        (lambda ms: xr.Dataset({"a": ms, "b": ms}), "2 cubes"),
        (lambda ms: ms.assign_coords(lat=ms.x * ms.y).drop_vars(["x", "y"]), "swath"),
    ],
)
def test_an_image_that_cannot_be_placed_is_refused(pair, spoil, phrase):
    with pytest.raises(ValueError, match=phrase):
        fuvar.fuse(pair[0], spoil(pair[1]))
