"""A fuvar_workspace."""

from __future__ import annotations

import ctypes
import warnings
import weakref
from ctypes import byref, c_double, c_int32, c_size_t, c_void_p
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._calls import Progress, call
from ._errors import FuVarWarning
from ._gdal import prepare_gdal
from ._images import Floats, Image, to_cube
from ._library import (
    BAND_SEQUENTIAL,
    PIXEL_INTERLEAVED,
    WEIGHTS,
    COptions,
    Product,
    Table,
    Text,
    check,
    encode,
    library,
    strings,
)
from ._problem import Gaussian, Geometry, Problem

# The most values that the library takes in one buffer.
_LARGEST_READ = 2**31 - 1


class Workspace:
    """Fuses pair after pair with the same threads and memory, and holds the latest result.

    Keywords are the members of fuvar_options. Images are [row, column, band], on grids that are already aligned.
    """

    def __init__(self, backend: str | None = None, **settings: Any) -> None:
        options = COptions(size=ctypes.sizeof(COptions), backend=encode(backend) if backend else None)
        for name, value in settings.items():
            if not hasattr(options, name):
                raise TypeError(f"There is no option named {name}.")
            setattr(options, name, ctypes.pointer(c_double(value)) if name in WEIGHTS else value)
        self._own_warnings: list[str] = []
        self._handle = c_void_p()
        check(library.fuvar_create(byref(options), byref(self._handle)))
        self._release = weakref.finalize(self, library.fuvar_destroy, self._handle)
        self._release.atexit = False

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        check(library.fuvar_destroy(self._handle))
        self._release.detach()
        self._handle = c_void_p()

    def fuse(
        self,
        hyperspectral: ArrayLike,
        multispectral: ArrayLike,
        *,
        response: ArrayLike | None = None,
        psf: ArrayLike | Gaussian | None = None,
        wavelengths: ArrayLike | None = None,
        endmembers: ArrayLike | None = None,
        progress: Progress | None = None,
        widths: ArrayLike | None = None,
        ms_bands: Sequence[str] | None = None,
        ms_resolutions: ArrayLike | None = None,
        geometry: Geometry | None = None,
        positions: ArrayLike | None = None,
    ) -> None:
        """progress takes the stage, the count done and the total. A true result or an exception cancels."""
        problem = Problem(
            Image(to_cube(hyperspectral, "hyperspectral"), wavelengths=wavelengths, widths=widths),
            Image(to_cube(multispectral, "multispectral"), names=ms_bands),
            response=response,
            psf=psf,
            endmembers=endmembers,
            geometry=geometry,
            ms_resolutions=ms_resolutions,
            positions=None if positions is None else to_cube(positions, "positions"),
        )
        call(library.fuvar_fuse, self._handle, (byref(problem.struct),), progress)
        self._warn(stacklevel=3)

    @property
    def notes(self) -> list[str]:
        """What the latest fusion assumed, estimated or left out."""
        return self._lines(Text.NOTES)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the latest result."""
        return self._own_warnings + self._lines(Text.WARNINGS)

    def product(self, product: Product = Product.FUSED, *, by_band: bool = False) -> Floats:
        """[row, column, band]. by_band keeps each band together in memory, where one read can take the product."""
        shape = (c_int32 * 3)()
        check(library.fuvar_product_shape(self._handle, product, shape))
        rows, columns, bands = shape
        step = max(1, _LARGEST_READ // (columns * bands))
        if by_band and rows <= step:
            return self._read(product, None, BAND_SEQUENTIAL, np.empty((bands, rows, columns), np.float32)).transpose(
                1, 2, 0
            )
        cube = np.empty((rows, columns, bands), np.float32)
        for row in range(0, rows, step):
            part = cube[row:row + step]
            self._read(product, (c_int32 * 4)(row, 0, len(part), columns), PIXEL_INTERLEAVED, part)
        return cube

    def table(self, table: Table) -> NDArray[np.float64]:
        shape = (c_int32 * 3)()
        check(library.fuvar_table_shape(self._handle, table, shape))
        values = np.empty(tuple(shape)[:2], np.float64)
        check(library.fuvar_read_table(self._handle, table, c_void_p(values.ctypes.data), c_size_t(values.size)))
        return values

    def _read(self, product: Product, window: Any, layout: int, values: Floats) -> Floats:
        room = c_void_p(values.ctypes.data), c_size_t(values.size)
        check(library.fuvar_read_product(self._handle, product, window, layout, *room))
        return values

    def _run(
        self, function: Any, settings: list[str], problem: Problem | None, progress: Progress | None,
        own_warnings: Sequence[str] = (),
    ) -> None:
        """own_warnings come from reading the arrays. They are issued first, as they may explain a failure."""
        self._own_warnings = list(own_warnings)
        for sentence in own_warnings:
            warnings.warn(sentence, FuVarWarning, stacklevel=3)
        prepare_gdal()
        call(function, self._handle, (strings(settings), byref(problem.struct) if problem else None), progress)
        self._warn(stacklevel=4)

    def _save(self, settings: list[str]) -> None:
        before = len(self._lines(Text.WARNINGS))
        call(library.fuvar_save, self._handle, (strings(settings),), None)
        self._warn(stacklevel=4, skip=before)

    def _expand(self, factors: Any, settings: list[str], progress: Progress | None) -> None:
        prepare_gdal()
        call(library.fuvar_expand, self._handle, (encode(factors), strings(settings)), progress)
        self._warn(stacklevel=4)

    def _warn(self, stacklevel: int, skip: int = 0) -> None:
        for sentence in self._lines(Text.WARNINGS)[skip:]:
            warnings.warn(sentence, FuVarWarning, stacklevel)

    def _lines(self, text: Text) -> list[str]:
        return self._text(text).split("\n")[:-1]

    def _text(self, text: Text) -> str:
        length = c_size_t()
        check(library.fuvar_read_text(self._handle, text, None, c_size_t(0), byref(length)))
        buffer = ctypes.create_string_buffer(length.value + 1)
        check(library.fuvar_read_text(self._handle, text, buffer, c_size_t(len(buffer)), None))
        return buffer.value.decode()
