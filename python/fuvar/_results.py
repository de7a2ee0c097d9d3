"""What the three functions return."""

from __future__ import annotations

import html
import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ._library import Product, Table, Text
from ._options import File, SaveOptions, given, to_settings
from ._pair import Form
from ._problem import Gaussian
from ._workspace import Workspace

if TYPE_CHECKING:
    from typing_extensions import Unpack

Array = TypeVar("Array")


class Window(NamedTuple):
    """A part of the fine image, in pixels from its north-west corner."""

    row: int
    column: int
    rows: int
    columns: int


class _Told:
    notes: list[str]
    """What was assumed, estimated or left out."""
    warnings: list[str]
    """Reasons to distrust the result. Each was also issued as a FuVarWarning."""
    report: dict[str, Any]
    """The command's JSON."""

    def __init__(self, workspace: Workspace) -> None:
        self.notes, self.warnings = workspace.notes, workspace.warnings
        self.report = json.loads(workspace._text(Text.REPORT))


class Assessment(_Told):
    """How well a pair fuses, judged without a reference."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.matches: bool = self.report["matches"]
        self.gain_db: float | None = self.report["gainDb"]
        self.verdict: str = self.report["verdict"]
        self.summary: str = self.report["summary"]
        self.page = workspace._text(Text.PAGE)
        """The HTML that `fuvar assess --output` writes."""

    def __repr__(self) -> str:
        return f"<fuvar.Assessment: {self.summary}>"

    def _repr_html_(self) -> str:
        """For notebooks. The frame keeps the page's styles apart from theirs, and some viewers drop it."""
        frame = f'<iframe sandbox srcdoc="{html.escape(self.page)}" style="width:100%;height:40em;border:0"></iframe>'
        lines = [f"{self.verdict.capitalize()}. {self.summary}", *self.warnings]
        return "".join(f"<p>{html.escape(line)}</p>" for line in lines) + frame


class Run(_Told):
    """A finished fusion, and what was fitted to the scene. A table that the method does not give has no rows."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.summary: str = "\n".join(self.report["summary"])
        self.endmembers: NDArray[np.float64] = workspace.table(Table.ENDMEMBERS)
        self.scaling: NDArray[np.float64] = workspace.table(Table.SCALING)
        self.response: NDArray[np.float64] = workspace.table(Table.RESPONSE)
        self.psf: Gaussian | None = next((Gaussian(*row) for row in workspace.table(Table.PSF).tolist()), None)
        self.wavelengths: NDArray[np.float64] | None = next(iter(workspace.table(Table.WAVELENGTHS)), None)
        self.bands: list[int] | None = self.report["outputBands"]
        """The numbers, from 1, of the bands that output_bands chose; None for all."""
        self.window = Window(*map(int, workspace.table(Table.WINDOW)[0]))
        self.transform: tuple[float, ...] | None = next(map(tuple, workspace.table(Table.TRANSFORM).tolist()), None)

    def __repr__(self) -> str:
        size = f"{self.window.rows} × {self.window.columns} pixels"
        return f"<fuvar.{type(self).__name__}: {size} by {self.report['method']}, {len(self.warnings)} warnings>"


class Result(Run, Generic[Array]):
    """A fusion in memory. It is held as a few factors per pixel, and each product is expanded when it is first used.

    A product that the method does not give raises ValueError.
    """

    def __init__(self, workspace: Workspace, form: Form) -> None:
        super().__init__(workspace)
        self._workspace, self._form, self._solved = workspace, form, self.window
        self.crs: str | None = form.crs
        if form.whole_shape:
            self.window = Window(0, 0, *form.whole_shape)
        self._shown = self.window
        self.window = Window(self.window.row + form.corner[0], self.window.column + form.corner[1], *self.window[2:])
        for axis, start in zip(("row", "column"), form.corner):
            self.report["inputs"]["window"][axis] += start

    @cached_property
    def fused(self) -> Array:
        """Zh: every hyperspectral band in fine pixels, on that image's date and in its units."""
        return self._expand(Product.FUSED, "fused", "spectral")

    @cached_property
    def ms_date(self) -> Array:
        """Zm: the same bands, on the multispectral image's date and in its units."""
        return self._expand(Product.MULTISPECTRAL_DATE, "ms_date", "spectral")

    @cached_property
    def abundances(self) -> Array:
        """A band for each endmember."""
        return self._expand(Product.ABUNDANCES, "abundances", "endmember")

    @cached_property
    def change(self) -> Array:
        """[row, column]: how far the dates disagree beyond what the scaling explains."""
        return self._expand(Product.CHANGE, "change", None)

    @cached_property
    def uncertainty(self) -> Array:
        """[row, column]: the expected root mean square error of the fused cube, in its units."""
        return self._expand(Product.UNCERTAINTY, "uncertainty", None)

    def save(self, output: File, **options: Unpack[SaveOptions]) -> None:
        """Writes the fused cube as fuse_files does: .tif or .img, with wavelengths, nodata, time and map position.

        options name further outputs, such as uncertainty="error.tif", and their form, such as compress="deflate".
        """
        self._workspace._save(to_settings({**given(options), "output": output}))

    def __reduce__(self) -> Any:
        raise TypeError("A Result lives in this process's library. Pickle its products, such as result.fused.")

    def _expand(self, product: Product, name: str, bands: str | None) -> Array:
        values = self._workspace.product(product, by_band=self._form.band_axis == 0)
        if self._solved != self._shown:
            row, column, rows, columns = self._solved
            margins = (row, self.window.rows - row - rows), (column, self.window.columns - column - columns), (0, 0)
            values = np.pad(values, margins, constant_values=np.nan)
        return cast(Array, self._form.dress(values, name, bands, self))
