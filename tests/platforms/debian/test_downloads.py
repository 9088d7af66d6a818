"""What users download, in a root that has GDAL and QGIS and no .NET. scripts/try-debian puts it there, beside this file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
from osgeo import gdal

HERE = Path(__file__).resolve().parent
gdal.UseExceptions()


def run(*words, **variables):
    done = subprocess.run(list(map(str, words)), env={**os.environ, **variables}, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def scene(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "demo", tmp_path / "l'été 雷达"))


@pytest.fixture(scope="session")
def geosarreg(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    run("tar", "-xf", next(HERE.glob("*.tar.gz")), "-C", folder, "--strip-components=1")
    return lambda *words: json.loads(run(folder / "geosarreg", *words, "--json"))


@pytest.fixture
def display():
    """QGIS 3.40 crashes on Qt's off-screen platform, which has no clipboard."""
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True) as server:
        yield f":{int(server.stdout.readline())}"
        server.terminate()


def error(geosarreg):
    return geosarreg("evaluate", "--registration=placed.json", "--points=check-points.csv")["rms"]


def test_there_is_no_dotnet_and_the_files_are_whole():
    assert shutil.which("dotnet") is None and not list(Path("/usr").glob("*/dotnet"))
    assert run("env", "-C", HERE, "sha256sum", "--check", "--ignore-missing", "SHA256SUMS").count("OK") == 3


def test_the_archive_registers(geosarreg):
    geosarreg("register", "--input=sar.tif", "--reference=map.gpkg", "--output=placed.tif", "--registration=placed.json")

    assert error(geosarreg) < 1


def test_the_wheel_runs_the_manuals_examples(tmp_path):
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-index", "--find-links", HERE, "--target", site, "geosarreg")

    assert "Test passed" in run(sys.executable, "-m", "doctest", "-v", HERE / "python.md", PYTHONPATH=site)
    assert run(site / "bin" / "geosarreg", "--version", PYTHONPATH=site).startswith("geosarreg ")


def test_qgis_installs_the_zip_and_registers_with_its_own_gdal(geosarreg, display, tmp_path):
    qgis = [shutil.which("qgis.bin") or "qgis", "--profiles-path", tmp_path / "qgis", "--nologo", "--noversioncheck", "--code", HERE / "install_zip.py"]

    run(*qgis, DISPLAY=display, PLUGIN_ZIP=next(HERE.glob("*.zip")))

    seen = json.loads(Path("seen.json").read_text())
    assert "fault" not in seen, seen["fault"]
    assert Path(seen["program"]).is_relative_to(tmp_path / "qgis")
    assert seen["gdal"].startswith(f"{gdal.VersionInfo('RELEASE_NAME')} from /")
    assert error(geosarreg) < 1


@pytest.mark.skipif(not hasattr(gdal, "GDT_CFloat16"), reason="CFloat16 came with GDAL 3.11")
def test_cfloat16_is_read_as_complex(geosarreg):
    with gdal.GetDriverByName("GTiff").Create("slc.tif", 16, 16, 1, gdal.GDT_CFloat16) as image:
        image.GetRasterBand(1).WriteArray(numpy.full((16, 16), 3 + 4j, numpy.complex64))

    geosarreg("multilook", "--input=slc.tif", "--output=intensity.tif", "--range-looks=2")

    assert gdal.Open("intensity.tif").ReadAsArray() == pytest.approx(25)


def test_reading_a_geopackage_leaves_no_file_so_a_chain_skips_its_step(geosarreg):
    """Only one with metadata shows the fault."""
    gdal.OpenEx("map.gpkg", gdal.OF_VECTOR | gdal.OF_UPDATE).SetMetadataItem("SURVEY", "2024")
    Path("chain.yaml").write_text("{version: 1, steps: [{tool: register, with: {input: sar.tif, reference: map.gpkg, output: placed.tif}}]}")

    statuses = [geosarreg("run", "chain.yaml")["steps"][0]["status"] for _ in range(2)]

    assert statuses == ["done", "skipped"]
    assert list(Path().glob("map.gpkg?*")) == []
