"""Finds the GDAL that QGIS itself has loaded, so that the command reads what QGIS reads."""

from __future__ import annotations

import ctypes
import sys

from osgeo import _gdal, gdal

_LONGEST_WINDOWS_PATH = 32768


class _DlInfo(ctypes.Structure):
    _fields_ = [("file", ctypes.c_char_p), *((name, ctypes.c_void_p) for name in ("base", "symbol", "address"))]


def loaded_gdal() -> str | None:
    """None leaves the search to the command."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.GetModuleHandleW.restype = ctypes.c_void_p
        version = int(gdal.VersionInfo("VERSION_NUM"))
        path = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)

        # OSGeo4W names GDAL 3.9 gdal309.dll, and conda gdal.dll.
        for name in (f"gdal{version // 1000000}{version // 10000 % 100:02}.dll", "gdal.dll"):
            module = kernel.GetModuleHandleW(name)
            if module and kernel.GetModuleFileNameW(ctypes.c_void_p(module), path, len(path)):
                return path.value
        return None

    # A symbol that is looked up in GDAL's Python module is found in the library that the module is linked to.
    function, found = ctypes.CDLL(_gdal.__file__).GDALAllRegister, _DlInfo()
    is_found = ctypes.CDLL(None).dladdr(ctypes.cast(function, ctypes.c_void_p), ctypes.byref(found))
    return str(found.file.decode(sys.getfilesystemencoding())) if is_found else None
