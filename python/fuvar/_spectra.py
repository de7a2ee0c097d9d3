"""The type of a spectral product. Only a caller who has passed an xarray object causes this module to be imported."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray


class DataArray(xarray.DataArray):  # type: ignore[misc]
    """Selects by wavelength too. A second index on the bands would stop it from aligning with the input cube, and
    could not find the nearest among wavelengths that step backwards, as EnMAP's do."""

    __slots__ = ()

    def sel(
        self, indexers: Any = None, method: Any = None, tolerance: Any = None, drop: bool = False, **named: Any
    ) -> Any:
        wanted = {**(indexers or {}), **named}
        centres = self.coords.get("wavelength")
        if "wavelength" not in wanted or centres is None or centres.ndim != 1 or "wavelength" in self.indexes:
            return super().sel(wanted, method, tolerance, drop)
        order = np.argsort(centres.values, kind="stable")
        bands = xarray.DataArray(order, {"wavelength": centres.values[order]}, "wavelength")
        chosen = bands.sel({"wavelength": wanted.pop("wavelength")}, method, tolerance)
        positions = chosen.values if set(chosen.dims) <= {"wavelength"} else chosen.variable
        return self.isel({centres.dims[0]: positions}, drop=drop).sel(wanted, method, tolerance, drop)
