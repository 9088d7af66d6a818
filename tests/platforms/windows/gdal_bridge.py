"""Builds a stand-in for QGIS's GDAL under Wine, from this machine's GDAL. The program's Windows code runs; GDAL's own does not."""

import ctypes.util
import re
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).with_suffix(".c")
IMPORTS = Path(__file__).resolve().parents[3] / "src" / "GeoSarReg.Gdal" / "Native"


def build(work):
    """Returns a folder that is laid out as QGIS for Windows is."""
    declared = "".join(file.read_text("utf-8") for file in IMPORTS.glob("*Api.cs"))
    imports = {name: (result, parameters) for result, name, parameters in re.findall(r"static partial (\S+) (\w+)\((.*?)\);", declared, re.DOTALL)}
    translated = set(re.findall(r"WINAPI bridge_(\w+)", SOURCE.read_text()))
    calls = [_call(name, *signature) for name, signature in imports.items() if name not in translated]
    (work / "calls.h").write_text(f'#define LIBRARY "{ctypes.util.find_library("gdal")}"\n' + "".join(calls))
    (work / "gdal.spec").write_text("".join(f"@ cdecl {name}() bridge_{name}\n" for name in sorted({*imports, *translated})))
    subprocess.run(["winegcc", "-m64", "-shared", "-I.", "-o", "gdal.dll", SOURCE, "gdal.spec"], cwd=work, check=True)

    qgis = work / "QGIS"
    shutil.copytree("/usr/share/gdal", qgis / "apps/gdal/share/gdal")
    for file, copy in ((work / "gdal.dll.so", qgis / "bin/gdal306.dll"), ("/usr/share/proj/proj.db", qgis / "share/proj/proj.db")):
        copy.parent.mkdir(parents=True)
        shutil.copy(file, copy)
    return qgis


def _call(name, result, parameters):
    """Both calling conventions tell apart only doubles and whole words."""
    types = ["double" if each.split()[0] == "double" else "word" for each in parameters.split(",") if each.strip()]
    result = "double" if result == "double" else "word"
    typed = ", ".join(f"{kind} p{index}" for index, kind in enumerate(types)) or "void"
    values = ", ".join(f"p{index}" for index in range(len(types)))
    return f"{result} WINAPI bridge_{name}({typed}) {{ return CALL({result}, {name}, {typed})({values}); }}\n"
