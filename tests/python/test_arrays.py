import pickle

import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin

import fuvar
from conftest import BANDS, CRS, MS_BANDS, NORTH, SIDE, WAVELENGTHS, WEST, assert_same, psnr, write_tiff


@pytest.fixture(scope="module")
def plain(scene):
    return fuvar.fuse(scene.hs, scene.ms)


def test_two_arrays_give_every_product_with_notes_and_a_report(scene, plain):
    assert type(plain.fused) is np.ndarray and psnr(plain.fused, scene.truth) > 35
    assert plain.ms_date.shape == plain.fused.shape and np.isfinite(plain.ms_date).all()
    assert plain.abundances.shape == (SIDE, SIDE, len(plain.endmembers)) and plain.abundances.min() >= 0
    assert plain.change.shape == plain.uncertainty.shape == (SIDE, SIDE) and plain.uncertainty.min() > 0
    assert plain.scaling.shape == plain.endmembers.shape and plain.response.shape == (4, BANDS)
    assert any("estimated" in note for note in plain.notes) and plain.warnings == []
    assert plain.report["method"] == "fuvar" and plain.report["assumptions"] == plain.notes
    assert plain.psf.sigma_x > 0 and plain.transform is None and plain.window == (0, 0, SIDE, SIDE)


@pytest.mark.parametrize("axis, name", [(0, 0), (0, "first"), (1, "middle"), (2, -1)])
def test_the_bands_come_back_on_the_axis_that_was_stated(scene, plain, axis, name):
    hs, ms = (np.ascontiguousarray(np.moveaxis(image, 2, axis), np.float64) for image in (scene.hs, scene.ms))
    assert_same(np.moveaxis(fuvar.fuse(hs, ms, band_axis=name).fused, axis, 2), plain.fused)


def test_bands_that_come_first_unstated_are_refused_with_the_cure(scene):
    with pytest.raises(ValueError, match="band_axis=0"):
        fuvar.fuse(np.moveaxis(scene.hs, 2, 0), np.moveaxis(scene.ms, 2, 0))


def test_masked_values_count_as_missing_whatever_they_hold(scene):
    cloud = np.zeros((SIDE, SIDE), bool)
    cloud[30:50, 20:44] = True
    missing = fuvar.fuse(scene.hs, np.where(cloud[..., None], np.nan, scene.ms)).fused
    bright = np.where(cloud[..., None], np.float32(0.9), scene.ms)
    masked = fuvar.fuse(scene.hs, np.ma.masked_array(bright, np.broadcast_to(cloud[..., None], bright.shape))).fused
    assert np.ma.isMaskedArray(masked)
    assert_same(masked, missing)
    assert_same(fuvar.fuse(scene.hs, bright, ms_mask=cloud).fused, missing)
    assert_same(fuvar.fuse(scene.hs, bright, ms_mask=np.where(cloud, 9, 4), ms_mask_values=[8, 9]).fused, missing)
    assert_same(fuvar.fuse(scene.hs, bright, ms_mask=np.where(cloud, 9, 5), ms_mask_bits=[1, 3]).fused, missing)


def test_what_rasterio_reads_fuses_on_its_map(scene, tmp_path):
    stored = np.round(scene.hs[:, 2:] * 10000).astype(np.int16)
    stored[:3, :3] = -9999
    path = write_tiff(
        tmp_path / "hs.tif", stored, 40, [""] * BANDS, nodata=-9999, transform=from_origin(WEST + 80, NORTH, 40, 40)
    )
    with rasterio.open(path) as hs, rasterio.open(scene.ms_tif) as ms:
        result = fuvar.fuse(
            hs.read(masked=True),
            ms.read(masked=True),
            band_axis=0,
            hs_scale=1e-4,
            hs_transform=hs.transform,
            ms_transform=ms.transform,
            hs_crs=hs.crs,
            ms_crs=ms.crs,
        )
    assert result.transform == (WEST + 80, 10, 0, NORTH, 0, -10) and result.crs == CRS
    assert result.window == (0, 8, SIDE, SIDE - 8)
    assert psnr(np.moveaxis(result.fused, 0, 2)[16:], scene.truth[16:, 8:]) > 35
    np.testing.assert_array_equal(result.fused.mask, np.isnan(result.fused.data))


def test_without_a_map_the_result_keeps_the_fine_image_s_size(scene):
    fused = fuvar.fuse(scene.hs[3:], scene.ms, geometry=fuvar.Geometry(4, 4, offset_y=12)).fused
    assert np.isnan(fused[:12]).all() and psnr(fused[12:], scene.truth[12:]) > 35


def test_a_preset_takes_wavelengths_in_either_unit(scene):
    results = [
        fuvar.fuse(scene.hs, scene.ms, response="sentinel-2a", ms_bands=MS_BANDS, wavelengths=centres, method="guided")
        for centres in (WAVELENGTHS, WAVELENGTHS / 1000)
    ]
    for result in results:
        assert result.response @ WAVELENGTHS == pytest.approx([492, 560, 665, 833], abs=10)
        assert result.wavelengths == pytest.approx(WAVELENGTHS)


def test_sensors_can_be_given_as_numbers(scene, plain):
    worded = fuvar.fuse(scene.hs, scene.ms, psf="gaussian:1", response=plain.response, endmembers=plain.endmembers[:3])
    assert worded.psf is None and len(worded.endmembers) == 3
    for psf in (1, fuvar.Gaussian(1, 1)):
        assert_same(
            fuvar.fuse(scene.hs, scene.ms, psf=psf, response=plain.response, endmembers=plain.endmembers[:3]).fused,
            worded.fused,
        )
    assert psnr(fuvar.fuse(scene.hs, scene.ms, psf=np.ones((4, 4))).fused, scene.truth) > 30


def test_options_reach_the_report(scene):
    report = fuvar.fuse(
        scene.hs,
        scene.ms,
        method=fuvar.Method.FUVAR_PAPER,
        lambda_a=np.float32(0.25),
        tile=np.int64(48),
        outer_iterations=2,
        threads=1,
        seed=None,
    ).report
    assert (report["method"], report["threads"], report["tiles"]) == ("fuvar-paper", 1, 4)
    assert (report["parameters"]["lambdaA"], report["parameters"]["outerIterations"]) == (0.25, 2)


def test_one_band_can_come_as_a_plane(scene):
    assert psnr(fuvar.fuse(scene.hs, scene.ms.mean(axis=2)).fused, scene.truth) > 25


def test_images_that_do_not_match_warn_at_the_caller_s_line(scene):
    with pytest.warns(fuvar.FuVarWarning, match="do not match") as caught:
        result = fuvar.fuse(scene.hs, np.random.default_rng(1).random(scene.ms.shape))
    assert caught[0].filename == __file__ and [str(each.message) for each in caught] == result.warnings


@pytest.mark.parametrize(
    "change, phrase",
    [
        ({"hs": np.ones(5)}, r"shape \(5,\)"),
        ({"ms": "ms.tif"}, "fuse_files"),
        ({"ms": np.ones((96, 96, 4), complex)}, "real"),
        ({"hs": np.full((24, 24, 9), np.nan)}, "missing|valid"),
        ({"response": np.ones((BANDS, 4))}, "shape of response"),
        ({"response": "sentinel-2a"}, "wavelength"),
        ({"wavelengths": [1, 2]}, "shape of wavelengths"),
        ({"psf": [1, 2]}, "psf"),
        ({"method": "magic"}, "magic"),
        ({"colour": 1}, "colour"),
        ({"band_axis": 3}, "axis"),
        ({"ms_mask": np.ones((5, 5))}, "ms_mask"),
        ({"output": "f.img"}, "fuse_files"),
        ({"lambda_a": -1}, "λA"),
        ({"hs_transform": (1, 2)}, "six"),
        ({"hs_crs": CRS}, "hs_transform"),
        ({"max_memory": "1MiB"}, "at least max_memory"),
        ({"response": "a\0b"}, "null"),
        ({"hs_transform": (0,) * 6}, "area"),
    ],
)
def test_bad_input_is_a_value_error_that_says_why(scene, change, phrase):
    with pytest.raises(ValueError, match=phrase) as caught:
        fuvar.fuse(**{"hs": scene.hs, "ms": scene.ms, **change})
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_product_that_the_method_lacks_is_refused(scene):
    with pytest.raises(ValueError, match="(?i)abundances"):
        fuvar.fuse(scene.hs, scene.ms, method="guided").abundances
