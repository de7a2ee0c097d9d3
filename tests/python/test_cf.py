"""The one table of CF cases. Each is saved as netCDF, and then read by the command and, through xarray, by fuse.
Both must find the stated place and the stated gaps, and so give the same cube."""

import contextlib
from types import SimpleNamespace

import numpy as np
import pytest
import rasterio
import xarray as xr

import fuvar
from conftest import CRS, MS_BANDS, NORTH, RATIO, SIDE, WAVELENGTHS, WEST, assert_same, command

UTM = (WEST, 10, 0, NORTH, 0, -10)
DEGREES = (15, 1e-4, 0, 54, 0, -1e-4)
WKT = rasterio.crs.CRS.from_string(CRS).to_wkt()

# Coarse pixels that a case spoils or masks, and a fine pixel well within them.
GAP, IN_GAP = np.s_[:, 4:10, 4:10], (7 * RATIO, 7 * RATIO)


def image(cube, size=1, grid=UTM, to_centre=0.5, names=("y", "x"), wkt=WKT):
    steps = size * (np.arange(len(cube)) + to_centre)
    coordinates = {names[0]: grid[3] + grid[5] * steps, names[1]: grid[0] + grid[1] * steps}
    coordinates.update({"wavelength": ("band", WAVELENGTHS)} if size > 1 else {"band": list(MS_BANDS)})
    array = xr.DataArray(np.moveaxis(cube, 2, 0).copy(), coordinates, ("band", *names), "reflectance")
    return array.assign_coords(spatial_ref=((), 0, {"crs_wkt": wkt})) if wkt else array


def pair(scene, **grid):
    return SimpleNamespace(
        hs=image(scene.hs, RATIO, **grid), ms=image(scene.ms, **grid), grid=grid.get("grid", UTM), crs=CRS,
        has_gap=False, mask=None, options={}, warning=None)


def plain(scene):
    return pair(scene)


def south_up(scene):
    case = pair(scene)
    case.hs, case.ms = case.hs.sortby("y"), case.ms.sortby("y")
    return case


def corner_labels(scene):
    case = pair(scene, to_centre=0)
    case.hs.attrs["transform"] = (10 * RATIO, 0, WEST, 0, -10 * RATIO, NORTH, 0, 0, 1)
    case.ms.attrs["transform"] = (10, 0, WEST - 500, 0, -10, NORTH, 0, 0, 1)
    return case


def centre_labels_with_a_transform(scene):
    case = pair(scene)
    case.ms.attrs["transform"] = (10, 0, WEST, 0, -10, NORTH)
    return case


def epsg_coordinate(scene):
    case = pair(scene, wkt=None)
    case.hs, case.ms = (each.assign_coords(epsg=32633) for each in (case.hs, case.ms))
    return case


def crs_attribute(scene):
    case = pair(scene, wkt=None)
    case.hs.attrs["crs"] = case.ms.attrs["crs"] = "epsg:32633"
    return case


def bare_latitude_and_longitude(scene):
    case = pair(scene, grid=DEGREES, names=("lat", "lon"), wkt=None)
    case.crs = "EPSG:4326"
    return case


def axes_in_kilometres(scene):
    case = pair(scene)
    case.ms = case.ms.assign_coords({axis: (axis, case.ms[axis].values / 1000, {"units": "km"}) for axis in "yx"})
    return case


def crs_attribute_from_before_a_reprojection(scene):
    case = pair(scene, wkt=None)
    case.hs, case.ms = (each.assign_coords(epsg=32633) for each in (case.hs, case.ms))
    case.ms.attrs["crs"], case.warning = "EPSG:4326", "crs-contradicted"
    return case


def variables_named_by_wavelength(scene):
    case = pair(scene)
    cube = case.hs.drop_vars("wavelength")
    planes = {
        f"{family}_{centre}": plane * gain
        for family, gain in (("rhos", 1), ("rhot", 2)) for centre, plane in zip(WAVELENGTHS, cube)
    }
    case.hs = xr.Dataset({**planes, "sza": cube[0] * 0 + 30})
    return case


def packed(scene, fill, **attributes):
    case = pair(scene)
    case.hs = np.round(case.hs * 8192).astype(np.int16).assign_attrs(scale_factor=1 / 8192, **attributes)
    case.hs.values[GAP], case.has_gap = fill + np.arange(6) * ("_FillValue" not in attributes), True
    return case


def fill_value(scene):
    return packed(scene, -9999, _FillValue=np.int16(-9999))


def valid_range_of_stored_numbers(scene):
    return packed(scene, 12001, valid_range=np.int16([-500, 12000]))


def valid_range_of_unpacked_numbers(scene):
    return packed(scene, 12289, valid_range=np.float32([-0.25, 1.5]))


def valid_max_of_floats(scene):
    case = pair(scene)
    case.hs.values[GAP], case.has_gap = 1.6 + np.arange(6) / 10, True
    case.hs.attrs["valid_max"] = np.float32(1.5)
    return case


def masked(scene, name, clear, mark, has_gap=True, size=RATIO, **encoding):
    case = pair(scene)
    classes = np.full((SIDE // size, SIDE // size, 1), clear, np.float32 if np.isnan(mark) else np.uint16)
    classes[4 * RATIO // size:10 * RATIO // size, 4 * RATIO // size:10 * RATIO // size] = mark
    places = size * 10 * (np.arange(SIDE // size) + 0.5)
    coordinates = {"y": NORTH - places, "x": WEST + places, "spatial_ref": ((), 0, {"crs_wkt": WKT})}
    case.mask, case.has_gap = xr.DataArray(classes[..., 0], coordinates, ("y", "x"), name), has_gap
    case.mask.encoding = encoding
    return case


def mask_that_holds_nan(scene):
    return masked(scene, "cloud", 0, np.nan)


def mask_whose_clear_value_is_nodata(scene):
    return masked(scene, "cloud", 0, 1, _FillValue=0)


def mask_on_a_coarser_grid(scene):
    return masked(scene, "cloud", 0, 1, size=2 * RATIO)


def scene_classes(scene):
    return masked(scene, "scl", 4, 9)


def scene_classes_with_no_data(scene):
    return masked(scene, "SCL", 4, 0, _FillValue=0)


def scene_classes_of_water(scene):
    return masked(scene, "scl", 4, 6, has_gap=False)


def mask_derived_from_scene_classes(scene):
    return masked(scene, "scl", 0, 1)


def landsat_quality_bits(scene):
    return masked(scene, "qa_pixel", 21824, 22280)


def cloud_bits_of_earth_engine(scene):
    return masked(scene, "QA60", 0, 1024)


def fmask_bits(scene):
    return masked(scene, "Fmask", 64, 66)


def variable_for_each_band_and_scene_classes(scene):
    case = pair(scene)
    case.ms = case.ms.to_dataset("band")
    case.ms["scl"] = xr.full_like(case.ms.B2, 4, np.uint8)
    case.ms["scl"][16:40, 16:40] = 9
    case.ms["B2"][16:40, 16:40] += 0.5
    return case


def date_of_a_time_axis(scene):
    case = pair(scene)
    times = xr.DataArray(np.array(["2023-06-01", "2023-06-06T10:20:31"], "M8[ns]"), dims="time")
    case.ms, case.options = xr.concat([case.ms * 0, case.ms], times), {"ms_time": "2023-06-06"}
    return case


CASES = [
    plain, south_up, corner_labels, centre_labels_with_a_transform, epsg_coordinate, crs_attribute,
    bare_latitude_and_longitude, fill_value, valid_range_of_stored_numbers, valid_range_of_unpacked_numbers,
    valid_max_of_floats, mask_that_holds_nan, mask_whose_clear_value_is_nodata, mask_on_a_coarser_grid, scene_classes,
    scene_classes_with_no_data, scene_classes_of_water, mask_derived_from_scene_classes, landsat_quality_bits,
    cloud_bits_of_earth_engine, axes_in_kilometres, crs_attribute_from_before_a_reprojection,
    variables_named_by_wavelength, fmask_bits, variable_for_each_band_and_scene_classes, date_of_a_time_axis,
]


@pytest.mark.parametrize("make", CASES)
def test_the_command_and_xarray_read_alike(scene, make, tmp_path):
    case = make(scene)
    case.hs.to_netcdf(tmp_path / "hs.nc")
    case.ms.to_netcdf(tmp_path / "ms.nc")

    # Screening would hide a gap that a reader has missed.
    options = {"method": "guided", "no_screening": True, **case.options}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    if case.mask is not None:
        case.mask.to_netcdf(tmp_path / "mask.nc")
        flags += ["--hs-mask", f"mask.nc:{case.mask.name}"]
        options["hs_mask"] = xr.load_dataset(tmp_path / "mask.nc", decode_coords="all")[case.mask.name]
    command("fuse", "--hs", "hs.nc", "--ms", "ms.nc", "--output", "command.tif", *flags, cwd=tmp_path)
    cubes = [check_output(tmp_path / "command.tif", case)]

    for decodes in (True, False):
        hs, ms = (xr.load_dataset(tmp_path / name, mask_and_scale=decodes) for name in ("hs.nc", "ms.nc"))
        with pytest.warns(fuvar.FuVarWarning, match=case.warning) if case.warning else contextlib.nullcontext():
            result = fuvar.fuse(hs, ms, **options)
        result.save(tmp_path / "python.tif", overwrite=True)
        cubes.append(check_output(tmp_path / "python.tif", case))
        assert_same(cubes[-1], cubes[0])


def check_output(path, case):
    with rasterio.open(path) as file:
        assert file.crs == case.crs and file.transform.to_gdal() == pytest.approx(case.grid, rel=1e-9)
        cube = file.read(masked=True).filled(np.nan)
    assert np.isnan(cube[0][IN_GAP]) == case.has_gap and np.isfinite(cube[:, SIDE // 2:]).all()
    return cube
