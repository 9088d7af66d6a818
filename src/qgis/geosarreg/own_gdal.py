"""The variables that make the program use the GDAL that QGIS runs on, so that both read the same formats with the same grids."""

from __future__ import annotations

import ctypes
import os
import sys

from osgeo import _gdal, gdal, osr

OLDEST_VERSION = 3040000


def variables() -> dict[str, str]:
    """Empty where the user has chosen a GDAL, or QGIS's cannot be used. The program then looks for one itself."""
    if os.environ.get("GEOSARREG_GDAL") or int(gdal.VersionInfo()) < OLDEST_VERSION or (library := _library()) is None:
        return {}
    # QGIS sets some of these by calls, which a program that it starts does not inherit. PROJ's folders include the profile's grids.
    proj = os.pathsep.join(osr.GetPROJSearchPaths() or [])
    folders = {
        "GDAL_DATA": os.path.dirname(gdal.FindFile("gdal", "osmconf.ini") or ""),
        "GDAL_DRIVER_PATH": gdal.GetConfigOption("GDAL_DRIVER_PATH"),
        "PROJ_DATA": proj,
        "PROJ_LIB": proj,  # Its name before PROJ 9.1.
    }
    return {"GEOSARREG_GDAL": library, **{name: folder for name, folder in folders.items() if folder and folder != "."}}


class _Symbol(ctypes.Structure):
    """Dl_info of dlfcn.h."""

    _fields_ = [("file", ctypes.c_char_p), ("base", ctypes.c_void_p), ("name", ctypes.c_char_p), ("address", ctypes.c_void_p)]


def _library() -> str | None:
    """Asks the system for the file that is loaded, since every installer puts it somewhere else."""
    try:
        return _loaded_file()
    except (OSError, AttributeError):
        return None


if sys.platform == "win32":

    def _loaded_file() -> str | None:
        kernel = ctypes.WinDLL("kernel32")
        kernel.GetModuleHandleW.restype = ctypes.c_void_p
        major, minor = divmod(int(gdal.VersionInfo()) // 10000, 100)
        path = ctypes.create_unicode_buffer(32768)
        for name in (f"gdal{major}{minor:02}.dll", "gdal.dll"):
            module = kernel.GetModuleHandleW(name)
            if module and kernel.GetModuleFileNameW(ctypes.c_void_p(module), path, len(path)):
                return path.value
        return None

else:

    def _loaded_file() -> str | None:
        symbol = _Symbol()
        function = ctypes.CDLL(_gdal.__file__).GDALAllRegister
        return os.fsdecode(symbol.file) if ctypes.CDLL(None).dladdr(function, ctypes.byref(symbol)) else None
