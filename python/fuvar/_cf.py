"""What the attributes of an xarray object mean. The command reads netCDF and Zarr files by the same rules, and
tests/python/test_cf.py holds both to one table of cases."""

from __future__ import annotations

import importlib.util
import re
from typing import Any

import numpy as np

from ._images import to_crs, to_floats
from ._masks import FILLS, is_quality_layer

_TIMES = ("time", "t", "date", "datetime", "valid_time")
_FAMILY_AND_WAVELENGTH = re.compile(r"(?!(?:b|band|channel|layer)_)(.+)_((?:[3-9]|[12]\d)\d\d(?:\.\d+)?)(?:nm)?", re.I)

# The systems whose kind is plain without GDAL.
_GEOGRAPHIC = re.compile(r"GEOG|EPSG:(4326|4258|4269)$")
_PROJECTED = re.compile(r"PROJC|EPSG:(32[67]\d\d|3857)$")


def holds_stored_numbers(array: Any) -> bool:
    """Arithmetic can keep the attributes of numbers that it has changed, but it drops the encoding."""
    if array.dtype.kind != "f" or array.encoding.keys() & {"dtype", "rasterio_dtype"}:
        return True
    return not np.any(np.abs(array.values - np.rint(array.values)) > 0)


def decoded(array: Any, name: str, warnings: list[str]) -> Any:
    """The values in their units, NaN where missing. xarray leaves the attributes that it has not applied."""
    attributes = dict(array.attrs)
    fills = [attributes.pop(key) for key in FILLS if key in attributes]
    scale, offset = attributes.pop("scale_factor", 1), attributes.pop("add_offset", 0)
    values, missing = to_floats(array.values, name), np.isin(array.values, fills)
    if (scale, offset) == (1, 0):
        scale, offset = array.encoding.get("scale_factor", 1), array.encoding.get("add_offset", 0)
    elif holds_stored_numbers(array):
        values = (values * np.float64(scale) + offset).astype(np.float32)
    else:
        for fill in fills:
            missing |= np.isclose(values, fill * scale + offset, rtol=1e-6, atol=0)
        warnings.append(
            f"{name} declares a scale_factor of {scale:g} and an add_offset of {offset:g}, but its values are no "
            f"longer whole numbers, so they were taken as scaled already. Pass {name}_scale=1 if they are, or else "
            f"{name}_scale and {name}_offset. [stale-attributes]"
        )

    if limits := _valid_range(array, scale, offset):
        outside = ((values < limits[0]) | (values > limits[1])) & ~missing
        if not array.encoding.keys() & {"dtype", "rasterio_dtype"} and outside.mean() > 0.5:
            warnings.append(
                f"Most of {name} lies outside its valid range, which was taken as left over from before some "
                "arithmetic, and ignored. Remove that attribute. [stale-attributes]"
            )
        else:
            missing |= outside
    result = array.copy(deep=False, data=to_floats(np.ma.masked_array(values, missing), name))
    result.attrs = attributes
    return result


def _valid_range(array: Any, scale: float, offset: float) -> list[np.float32] | None:
    """In the values' units. xarray never applies it."""
    stated = [array.attrs.get(key) for key in ("valid_min", "valid_max")]
    if np.shape(array.attrs.get("valid_range")) == (2,):
        stated = list(array.attrs["valid_range"])
    given = np.array([limit for limit in stated if limit is not None])
    if given.size == 0 or given.dtype.kind not in "iuf":
        return None
    limits = np.array([-np.inf if stated[0] is None else stated[0], np.inf if stated[1] is None else stated[1]], float)

    # CF wants stored numbers. Real limits on packed integers are unpacked ones, unless they are too large for that.
    stored = np.dtype(array.encoding.get("rasterio_dtype", array.encoding.get("dtype", array.dtype)))
    is_packed = stored.kind != "f" and 0 < scale < 1
    if is_packed and given.dtype.kind == "f" and np.abs(given).max() <= 256**stored.itemsize * scale + abs(offset):
        limits = np.rint((limits - offset) / scale)
    if not limits[0] < limits[1]:
        return None

    # Half a step keeps a limit itself valid, however it was rounded in unpacking.
    margin = 0 if stored.kind == "f" else 0.5
    return sorted(((limits + [-margin, margin]) * scale + offset).astype(np.float32))


def grid_mapping(array: Any) -> str | None:
    stated = array.encoding.get("grid_mapping") or array.attrs.get("grid_mapping")
    with_wkt = [key for key, each in array.coords.items() if each.attrs.keys() & {"crs_wkt", "spatial_ref"}]
    return next((name for name in (stated, *with_wkt, "spatial_ref", "crs") if name in array.coords), None)


def crs_of(array: Any, mapping: str | None, y: str, x: str, warnings: list[str]) -> str | None:
    """An attribute outlives a reprojection, so the first system that agrees with the axes counts."""
    attributes = array[mapping].attrs if mapping else {}
    stated = [attributes.get("crs_wkt") or attributes.get("spatial_ref")]
    if not stated[0] and "grid_mapping_name" in attributes and importlib.util.find_spec("pyproj"):
        stated.append(importlib.import_module("pyproj").CRS.from_cf(attributes))
    stated += [array.attrs.get("crs"), int(array["epsg"]) if "epsg" in array.coords else None]

    has_axes = all(axis in array.coords and array[axis].dtype.kind in "iuf" for axis in (y, x))
    may_be_degrees = not has_axes or bool(abs(array[x].min()) <= 360 and abs(array[y].max()) <= 91)
    names_degrees = has_axes and may_be_degrees and str(y).lower().startswith("lat")
    for crs in dict.fromkeys(filter(None, map(to_crs, stated))):
        is_geographic = bool(_GEOGRAPHIC.match(crs))
        if not (is_geographic or _PROJECTED.match(crs)) or (may_be_degrees if is_geographic else not names_degrees):
            return crs
        warnings.append(
            f"The axes {y} and {x} are {'not ' * is_geographic}in degrees, so the coordinate system {crs[:40]} was "
            "ignored. [crs-contradicted]"
        )
    return "EPSG:4326" if names_degrees else None


def metres_per_unit(axis: Any) -> int:
    return 1000 if re.fullmatch(r"km|kilomet(er|re)s?", str(axis.attrs.get("units")).lower()) else 1


def bands_of(planes: dict[Any, Any], name: str) -> tuple[list[Any], list[float] | None]:
    """The variables that are bands, and their wavelengths. Where some have one, the rest are angles and the like."""
    families: dict[str, dict[Any, float]] = {}
    for key, plane in planes.items():
        parts = _FAMILY_AND_WAVELENGTH.fullmatch(str(key))
        if (centre := plane.attrs.get("wavelength", parts[2] if parts else None)) is not None:
            families.setdefault(parts[1] if parts else "", {})[key] = float(centre)
    found = sorted(family for family, members in families.items() if len(members) > 1)
    if not found:
        return list(planes), None

    # ACOLITE keeps the surface reflectance beside that at the sensor, from which it was made.
    if len(found) > 1 and found != ["rhos", "rhot"]:
        raise ValueError(f"{name} holds several families of bands: {', '.join(found)}. Select the variables of one.")
    centres = families[found[0]]
    keys = [key for key in planes if key in centres or is_quality_layer(key)]
    return keys, [centres.get(key, 0) for key in keys]


def labels_corners(array: Any, x: float, y: float, width: float) -> bool:
    """By default stackstac labels pixels by their top left corners, which then lie on the lines of its transform."""
    terms = np.ravel(tuple(array.attrs.get("transform", ())))
    if terms.size < 6 or terms.dtype.kind not in "iuf" or terms[1] or terms[3] or not terms[0] * terms[4]:
        return False
    steps = np.array([(x - terms[2]) / terms[0], (y - terms[5]) / terms[4]])
    return bool(abs(terms[0] / width - 1) < 1e-6 and np.abs(steps - np.rint(steps)).max() < 1e-3)


def time_axis(image: Any) -> str | None:
    return next((key for key in (*image.dims, *image.coords) if str(key).lower() in _TIMES), None)


def stamps_of(image: Any) -> list[str]:
    """The times in UTC, as 2023-06-06T10:20:31Z."""
    axis = time_axis(image)
    if axis is None or image[axis].dtype.kind != "M":
        return []
    return [f"{stamp}Z" for stamp in np.datetime_as_string(np.atleast_1d(image[axis].values), "s")]


def on_date(image: Any, wanted: Any, name: str) -> Any:
    """Picks one date by the start of its time, or by its number from 1."""
    axis, stamps = time_axis(image), stamps_of(image)
    if axis is None:
        raise ValueError(f"{name} has no time axis to pick a date from.")
    start = str(wanted).strip().replace(" ", "T").split(".")[0].removesuffix("+00:00")
    if start.isdigit() and 1 <= int(start) <= image[axis].size:
        matching = [int(start) - 1]
    else:
        matching = [index for index, stamp in enumerate(stamps) if len(start) >= 4 and stamp.startswith(start)]
    if len(matching) != 1:
        count = "several" if matching else "none"
        raise ValueError(f"{name} has the times {', '.join(stamps[:12])}, and \"{wanted}\" matches {count}.")
    return image.isel({axis: matching[0]}) if axis in image.dims else image
