import datetime
import html
import pickle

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


def test_attributes_that_arithmetic_has_kept_are_not_applied_again(scene, pair, tmp_path):
    stored = np.round(scene.hs * 10000).astype(np.int16)
    stored[:2] = 9999
    hs = rioxarray.open_rasterio(write_tiff(tmp_path / "hs.tif", stored, 40, [""] * BANDS, scale=1e-4, nodata=9999))
    with xr.set_options(keep_attrs=True):
        divided = hs.assign_attrs(valid_range=[1, 10000]) / 1e4
    with pytest.warns(fuvar.FuVarWarning, match="scaled already") as caught:
        result = fuvar.fuse(divided, pair[1])
    assert caught[0].message.code == "stale-attributes" and str(caught[0].message) in result.warnings
    assert np.isnan(result.fused[:, 0]).all() and psnr(pixels(result.fused)[12:], scene.truth[12:]) > 35
    assert psnr(pixels(fuvar.fuse(divided[:, 2:], pair[1], hs_scale=1).fused)[4:], scene.truth[12:]) > 35


@pytest.mark.parametrize("chosen", [np.s_[:60], np.s_[40:], np.s_[::2]])
def test_bands_that_were_numbered_anew_keep_their_wavelengths_or_get_none(pair, chosen):
    hs = pair[0].isel(band=chosen)
    hs = hs.assign_coords(band=np.arange(hs.sizes["band"]) + 1)
    assert fuvar.fuse(hs, pair[1], method="guided").wavelengths == pytest.approx(WAVELENGTHS[chosen])

    hs.encoding = {}
    with pytest.warns(fuvar.FuVarWarning, match="band-names-unknown"):
        assert fuvar.fuse(hs, pair[1], method="guided").wavelengths is None


def test_a_result_is_selected_by_wavelength_and_still_computes_with_others(pair, fused):
    assert_same(fused.sel(wavelength=660, method="nearest"), fused[12])
    assert fused.sel(wavelength=slice(400, 700)).sizes["band"] == 14 and fused.sel(band=3).wavelength == WAVELENGTHS[2]
    assert (fused - pair[0].mean(["y", "x"])).shape == fused.shape
    overlapping = pickle.loads(pickle.dumps(fused[np.r_[:20, 30:40, 20:30]]))
    assert overlapping.sel(wavelength=[660, 900], x=WEST, method="nearest").band.values.tolist() == [13, 24]


@pytest.mark.parametrize("extension", ["tif", "img"])
def test_save_writes_what_fuse_files_writes(scene, pair, tmp_path, extension):
    def outputs(folder):
        (tmp_path / folder).mkdir()
        return tmp_path / folder / f"fused.{extension}", {"uncertainty": tmp_path / folder / f"error.{extension}"}

    (saved, beside_saved), (direct, beside_direct) = outputs("saved"), outputs("direct")
    result = fuvar.fuse(*pair)
    result.save(saved, output_type="int16", **beside_saved)
    fuvar.fuse_files(scene.hs_tif, scene.ms_tif, direct, output_type="int16", **beside_direct)
    assert {path.name for path in saved.parent.iterdir()} == {path.name for path in direct.parent.iterdir()}
    assert beside_saved["uncertainty"].read_bytes() == beside_direct["uncertainty"].read_bytes()
    with rasterio.open(saved) as one, rasterio.open(direct) as other:
        assert (one.profile, one.scales, one.nodata) == (other.profile, other.scales, -32768)
        assert [float(one.tags(band)["wavelength"]) for band in one.indexes] == pytest.approx(WAVELENGTHS)
        assert_same(one.read(), other.read())

    with pytest.raises(ValueError, match="already exists; pass overwrite"):
        result.save(saved)
    with pytest.raises(ValueError, match="saving takes only"):
        result.save(tmp_path / "other.tif", method="guided")
    with pytest.warns(fuvar.FuVarWarning, match="clipped"):
        result.save(saved, overwrite=True, output_type="int16", output_scale=1e-6)


def test_a_date_is_picked_for_the_image_and_its_mask_and_is_saved(pair, fused, tmp_path):
    times = xr.DataArray(np.array(["2023-06-01", "2023-06-06T10:20:31"], "M8[ns]"), dims="time")
    series = xr.concat([pair[1] * 0, pair[1]], times)
    classes = xr.where(series.isel(band=0, drop=True) == 0, 9, 4).rename("scl")
    for date in ("2023-06-06", datetime.date(2023, 6, 6), np.datetime64("2023-06-06T10:20:31"), 2):
        result = fuvar.fuse(pair[0], series, ms_time=date, ms_mask=classes)
        assert_same(result.fused, fused)
    result.save(tmp_path / "fused.img", ms_date_output=tmp_path / "later.img")
    assert "2023-06-06T10:20:31" in (tmp_path / "later.hdr").read_text() and "2023-06-06" in result.summary
    with pytest.raises(ValueError, match="2023-06-01T00:00:00Z.*matches several"):
        fuvar.fuse(pair[0], series, ms_time="2023-06")


def test_an_assessment_shows_itself_in_a_notebook(pair):
    found = pickle.loads(pickle.dumps(fuvar.assess(*pair)))
    shown = found._repr_html_()
    assert html.escape(found.summary) in shown and "data:image/png" in shown and "<style" not in shown


def test_an_area_and_some_bands_are_labelled_and_saved(scene, pair, fused, tmp_path):
    part = {"area": (WEST + 200, NORTH - 500, WEST + 600, NORTH - 100), "output_bands": [5, 6, 40]}
    result = fuvar.fuse(*pair, **part)
    expected = fused.isel(band=[4, 5, 39], y=slice(10, 50), x=slice(20, 60))
    xr.testing.assert_allclose(result.fused.drop_vars("spatial_ref"), expected.drop_vars("spatial_ref"), atol=0.01)
    assert fuvar.fuse(scene.hs, scene.ms, area=(20, 10, 60, 40), output_bands="5-6").fused.shape == (30, 40, 2)

    result.save(tmp_path / "saved.tif")
    run = fuvar.fuse_files(scene.hs_tif, scene.ms_tif, tmp_path / "direct.tif", **part)
    assert run.wavelengths == pytest.approx(WAVELENGTHS[[4, 5, 39]])
    for name in ("saved.tif", "direct.tif"):
        written = rioxarray.open_rasterio(tmp_path / name)
        assert_same(written, result.fused)
        assert_same(written.x, result.fused.x)
