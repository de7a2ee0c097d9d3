"""Fuses a hyperspectral image with a finer multispectral one of another date.

    result = fuvar.fuse(hs, ms)                            # arrays, masked arrays or xarray objects
    fuvar.fuse_files("enmap.tif", "s2.tif", "fused.tif")   # files of any size
    fuvar.assess(hs, ms).verdict                           # how far to trust the pair, with no reference
    fuvar.open_factors("fused.vrt")                        # a cube that was stored as factors, as a lazy xarray object
"""

from ._errors import CANCELLED, FileError, FuVarError, FuVarWarning, InputError
from ._factors import expand, open_factors
from ._library import Method, Product, Stage, Table, library
from ._problem import Gaussian, Geometry
from ._results import Assessment, Result, Run, Window
from ._runs import assess, fuse, fuse_files
from ._workspace import Workspace

__version__: str = library.fuvar_version().decode()
__all__ = [
    "CANCELLED",
    "Assessment",
    "FileError",
    "FuVarError",
    "FuVarWarning",
    "Gaussian",
    "Geometry",
    "InputError",
    "Method",
    "Product",
    "Result",
    "Run",
    "Stage",
    "Table",
    "Window",
    "Workspace",
    "assess",
    "expand",
    "fuse",
    "fuse_files",
    "open_factors",
]
