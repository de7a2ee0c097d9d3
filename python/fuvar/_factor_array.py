"""A factor file behind xarray's lazy indexing. Only open_factors imports this module, and so xarray."""

from __future__ import annotations

import json
import os
from ctypes import c_int32, c_size_t, c_void_p
from typing import Any

import numpy as np
from xarray.backends import BackendArray
from xarray.core import indexing

from ._images import Floats
from ._library import Product, Table, Text, check, library
from ._options import File
from ._spectra import DataArray
from ._workspace import Workspace

# The values that are expanded at once, of which an index with steps may keep few.
_BLOCK_VALUES = 2**24


class FactorArray(BackendArray):  # type: ignore[misc]
    """[band, row, column]. A copy in another process, as dask makes, opens the file again."""

    def __init__(self, path: str, settings: list[str]) -> None:
        self._opening = path, settings
        self.workspace = Workspace()
        self.workspace._expand(path, settings, None)
        size = (c_int32 * 3)()
        check(library.fuvar_product_shape(self.workspace._handle, Product.FUSED, size))
        self.shape, self.dtype = (size[2], size[0], size[1]), np.dtype(np.float32)

    def __reduce__(self) -> Any:
        return FactorArray, self._opening

    def __deepcopy__(self, _: Any) -> FactorArray:
        return self

    def __getitem__(self, key: Any) -> Any:
        # The adapter of xarray before 2023.3 gets slices with negative steps wrong, so it serves only single points.
        if isinstance(key, (indexing.BasicIndexer, indexing.OuterIndexer)):
            return self._select(key.tuple)
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._select)

    def _select(self, key: tuple[Any, ...]) -> Floats:
        """Each index is a number, a slice or a list."""
        chosen = [np.arange(length)[index] for length, index in zip(self.shape, key)]
        bands, rows, columns = (np.atleast_1d(each) for each in chosen)
        values = np.empty((bands.size, rows.size, columns.size), np.float32)
        if values.size > 0:
            left, width = int(columns.min()), int(np.ptp(columns)) + 1
            blocks = rows // max(1, _BLOCK_VALUES // (bands.size * width))
            for block in np.unique(blocks):
                wanted = rows[blocks == block]
                read = self._read(bands, int(wanted.min()), left, int(np.ptp(wanted)) + 1, width)
                read = read if np.array_equal(columns, np.arange(left, left + width)) else read[..., columns - left]
                values[:, blocks == block] = read[:, wanted - wanted.min()]
        return values.reshape([each.size for each in chosen if each.ndim])

    def _read(self, bands: Any, row: int, column: int, rows: int, columns: int) -> Floats:
        values = np.empty((bands.size, rows, columns), np.float32)
        window, listed = (c_int32 * 4)(row, column, rows, columns), (c_int32 * bands.size)(*bands)
        room = c_void_p(values.ctypes.data), c_size_t(values.size)
        check(library.fuvar_read_bands(self.workspace._handle, window, listed, c_size_t(bands.size), *room))
        return values


def open_array(path: File, settings: list[str]) -> Any:
    cube = FactorArray(os.path.abspath(path), settings)
    facts = json.loads(cube.workspace._text(Text.REPORT))
    coordinates: dict[str, Any] = {"band": facts["bands"]}
    for centres in cube.workspace.table(Table.WAVELENGTHS):
        coordinates["wavelength"] = ("band", centres, {"units": "nm"})
    if facts["widths"]:
        coordinates["fwhm"] = ("band", facts["widths"], {"units": "nm"})
    if facts["acquired"]:
        coordinates["time"] = np.datetime64(facts["acquired"].removesuffix("Z"), "ns")

    encoding: dict[str, Any] = {"_FillValue": np.float32("nan"), "source": os.path.abspath(path)}
    for transform in cube.workspace.table(Table.TRANSFORM).tolist():
        coordinates.update(_map_coordinates(transform, facts["crs"], *cube.shape[1:]))
        encoding["grid_mapping"] = "spatial_ref"
    array = DataArray(indexing.LazilyIndexedArray(cube), coordinates, ("band", "y", "x"), "fused")
    array.encoding = encoding
    return array


def _map_coordinates(transform: list[float], crs: str | None, rows: int, columns: int) -> dict[str, Any]:
    """As rioxarray holds them. A rotated grid has only its transform."""
    left, across, x_per_row, top, y_per_column, down = transform
    mapping = {"GeoTransform": " ".join(map(repr, transform)), **({"spatial_ref": crs} if crs else {})}
    axes = {"x": left + across * (np.arange(columns) + 0.5), "y": top + down * (np.arange(rows) + 0.5)}
    return {"spatial_ref": ((), 0, mapping), **({} if x_per_row or y_per_column else axes)}
