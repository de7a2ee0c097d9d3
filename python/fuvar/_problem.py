"""Two images and what is known of their sensors, as a fuvar_problem."""

from __future__ import annotations

import ctypes
import numbers
import os
from ctypes import c_double
from typing import Any, NamedTuple

import numpy as np

from ._images import Floats, Image
from ._library import BAND_SEQUENTIAL, PIXEL_INTERLEAVED, CGrid, CImage, CNumbers, CProblem, encode, strings


class Geometry(NamedTuple):
    """In fine pixels: a coarse pixel's size, and the way from the fine grid's leading edges to the coarse grid's."""

    ratio_y: float
    ratio_x: float
    offset_y: float = 0
    offset_x: float = 0


class Gaussian(NamedTuple):
    """A PSF: the coarse pixel's footprint, blurred and then displaced down and right, all in fine pixels."""

    sigma_y: float
    sigma_x: float
    shift_y: float = 0
    shift_x: float = 0


class Problem:
    """The struct, with the arrays that it points to. Those must live as long as it is in use."""

    def __init__(
        self,
        hs: Image,
        ms: Image,
        *,
        response: Any = None,
        psf: Any = None,
        endmembers: Any = None,
        geometry: Any = None,
        ms_resolutions: Any = None,
        positions: Floats | None = None,
    ) -> None:
        self._arrays: list[Any] = []
        self.struct = struct = CProblem(ctypes.sizeof(CProblem), self._image(hs.values), self._image(ms.values))
        bands, fine_bands = hs.values.shape[2], ms.values.shape[2]
        struct.wavelengths = self._numbers("wavelengths", hs.wavelengths, (bands,))
        struct.widths = self._numbers("widths", hs.widths, (bands,))
        struct.endmembers = self._numbers("endmembers", endmembers, (bands,))
        struct.band_resolutions = self._numbers("ms_resolutions", ms_resolutions, (fine_bands,))
        if isinstance(response, (str, os.PathLike)):
            struct.response_name = encode(response)
        else:
            struct.response = self._numbers("response", response, (fine_bands, bands))
        if isinstance(psf, (Gaussian, numbers.Real)):
            spread = psf if isinstance(psf, Gaussian) else Gaussian(float(psf), float(psf))
            struct.psf_gaussian = (c_double * 4)(*spread)
        elif psf is not None:
            if np.ndim(psf) != 2:
                raise ValueError(f"psf is a sigma, a Gaussian or a table of weights; its shape is {np.shape(psf)}.")
            struct.psf_weights, struct.psf_shape = self._numbers("psf", psf, np.shape(psf)), np.shape(psf)
        if geometry is not None:
            struct.geometry = (c_double * 4)(*Geometry(*geometry))
        if positions is not None:
            struct.positions = self._image(positions)
        if ms.names is not None:
            struct.band_names = strings(list(ms.names))
        for side, image in (("hyperspectral", hs), ("multispectral", ms)):
            setattr(struct, f"{side}_time", encode(str(image.time)) if image.time else None)
            if image.transform is not None:
                grid = CGrid(tuple(image.transform), encode(image.crs) if image.crs else None)
                setattr(struct, f"{side}_grid", ctypes.pointer(grid))

    def _image(self, cube: Floats) -> CImage:
        """Copies nothing if the cube's memory is in either layout."""
        planes = cube.transpose(2, 0, 1)
        layout = BAND_SEQUENTIAL if planes.flags.c_contiguous else PIXEL_INTERLEAVED
        self._arrays.append(np.require(planes if layout == BAND_SEQUENTIAL else cube, np.float32, ["C", "A"]))
        return CImage(self._arrays[-1].ctypes.data, cube.size, cube.shape, layout)

    def _numbers(self, name: str, values: Any, shape: tuple[int, ...]) -> CNumbers:
        """The library sees only a count, so a transposed table has to be noticed here."""
        if values is None:
            return CNumbers()
        table = np.ascontiguousarray(values, np.float64)
        if table.shape[-len(shape):] != shape:
            raise ValueError(f"The shape of {name} is {table.shape}; it should end in {shape}.")
        self._arrays.append(table)
        return CNumbers(table.ctypes.data, table.size)
