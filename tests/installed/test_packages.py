import os
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from programs import ROOT, error, run, tool

REAL_DATA = Path(os.environ.get("GEOSARREG_REAL_DATA") or "missing").resolve()


@pytest.mark.parametrize("part", ["Imaging", "Mapping", "Gdal", "Sdk", "Host"])
def test_a_library_comes_with_its_documentation(packages, part):
    package = zipfile.ZipFile(next(packages.glob(f"GeoSarReg.{part}.*.nupkg")))

    assert b"<summary>" in package.read(f"lib/net10.0/GeoSarReg.{part}.xml")


def test_the_installed_tool_has_every_plugin_and_runs_the_demo(geosarreg, tmp_path):
    results = tool("demo", cwd=tmp_path)

    assert results["error_before"]["pixels"] > 20 and results["error_after"]["pixels"] < 1
    assert (tmp_path / "geosarreg-demo" / "report.html").exists()
    assert run(geosarreg, "describe", cwd=tmp_path).stdout == (ROOT / "docs" / "tools.md").read_text()


def test_the_installed_tool_has_the_ready_chains(geosarreg):
    listed = run(geosarreg, "run", "--help").stdout.split()

    assert set() < {chain.stem for chain in (ROOT / "data" / "chains").glob("*.yaml")} <= set(listed)


def test_the_installed_tool_registers(geosarreg, scene):
    tool("register", cwd=scene, input="sar.tif", reference="map.gpkg", output="placed.tif", registration="placed.json")

    assert error(scene / "placed.json", scene) < 1


@pytest.mark.skipif(not REAL_DATA.is_dir(), reason="GEOSARREG_REAL_DATA names no folder")
def test_the_installed_tool_registers_a_real_scene(geosarreg, tmp_path):
    """The scene's own georeferencing is right, so a shift that is put into it must be found."""
    scene = REAL_DATA / "scenes" / "camargue_marsh_s1"
    truth = gdal.Open(str(scene / "sar.tif"))
    shifted = gdal.Translate(str(tmp_path / "shifted.tif"), truth)
    left, width, *rest = truth.GetGeoTransform()
    shifted.SetGeoTransform([left + 20 * width, width, *rest])
    del shifted

    results = tool("register", cwd=tmp_path, input="shifted.tif", reference=scene / "map.gpkg", output="placed.tif")

    assert results["moved"] == pytest.approx(20, abs=2)


def test_every_package_has_its_checksum(packages):
    checked = run("sha256sum", "--check", "SHA256SUMS", cwd=packages).stdout.splitlines()

    assert len(checked) == len(list(packages.iterdir())) - 1


def test_every_library_in_a_wheel_has_its_licence(packages):
    wheel = zipfile.ZipFile(next(packages.glob("*.whl")))
    notices = wheel.read("geosarreg/program/THIRD-PARTY-LICENSES.txt").decode()
    libraries = {Path(name).stem for name in wheel.namelist() if name.endswith(".dll") and "geosarreg" not in Path(name).name.lower()}

    assert "ProjNET" in libraries and "GNU LESSER GENERAL PUBLIC LICENSE" in notices
    assert [name for name in libraries if f"\n{name.lower()} " not in notices.lower()] == []
