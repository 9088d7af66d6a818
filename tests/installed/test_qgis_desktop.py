"""The QGIS desktop itself: the provider's dialog, the panel, and the Georeferencer with the points that register writes."""

import json
import shutil
from pathlib import Path

import numpy
import pytest
from osgeo import gdal
from programs import HERE, ROOT, error, run, tool


@pytest.fixture(scope="module")
def folder(geosarreg, tmp_path_factory):
    """The demo's image in each kind of georeferencing, with its points beside it."""
    folder = Path(shutil.copytree(ROOT / "data" / "demo", tmp_path_factory.mktemp("desktop") / "scene"))
    sar = str(folder / "sar.tif")
    gdal.Translate(str(folder / "north-up.tif"), sar, outputBounds=[401500, 5399200, 405700, 5395000])
    pixels = gdal.Open(sar).ReadAsArray()
    gdal.GetDriverByName("GTiff").Create(str(folder / "plain.tif"), *pixels.shape[::-1], 1, gdal.GDT_UInt16).WriteArray(pixels)
    corners = [gdal.GCP(401500 + 10 * x, 5399200 - 10 * y, 0, x, y) for x in (0, 420) for y in (0, 420)]
    gdal.Translate(str(folder / "controlled.tif"), str(folder / "plain.tif"), GCPs=corners, outputSRS="EPSG:32632")
    shutil.copy(sar, folder / "rotated.tif")
    for name in ("plain", "north-up", "rotated", "controlled"):
        outputs = {"output": f"{name}.placed.tif", "gcps": f"{name}.tif.points", "registration": f"{name}.json"}
        hints = {"pixel_size": 10, "rotation": 8, "mirror": "no"} if name == "plain" else {}
        results = tool("register", cwd=folder, input=f"{name}.tif", reference="map.gpkg", **hints, **outputs)
        (folder / f"{name}.warnings").write_text("\n".join(results["warnings"]))
    tool("simulate", output=folder / "small", view="map", width=200, height=200, rotation=30, mirror=True)
    pixels = gdal.Open(str(folder / "small" / "sar.tif")).ReadAsArray()
    gdal.GetDriverByName("GTiff").Create(str(folder / "small" / "plain.tif"), 200, 200, 1, gdal.GDT_Float32).WriteArray(pixels)
    return folder


@pytest.fixture(scope="module")
def seen(folder, profile):
    qgis = ["timeout", "300", "qgis.bin", "--profiles-path", profile.parents[3], "--nologo", "--noversioncheck", "--code", HERE / "desktop.py"]
    run(
        "xvfb-run",
        "--auto-servernum",
        "--server-args=-screen 0 1400x1000x24",
        *qgis,
        env={"GEOSARREG_TEST_FOLDER": folder, "QT_QPA_PLATFORM": "xcb", "PYTHONPATH": HERE},
    )
    seen = json.loads((folder / "seen.json").read_text())
    assert "fault" not in seen, seen["fault"]
    return seen


def test_run_in_the_dialog_loads_the_result_and_lists_the_report(seen):
    dialog = seen["dialog"]

    assert dialog["results"]["moved"] == pytest.approx(24, abs=1)
    assert "Output" in dialog["layers"]
    assert dialog["pages"] == [file for file in dialog["results"]["files"] if file.endswith(".html")] != []


def test_a_dialog_makes_up_no_required_number(seen):
    assert seen["required"] == ["", "", ""]


def test_the_panel_names_the_field_that_is_missing(seen):
    assert "“Image”" in seen["panel"]["empty"]["verdict"]
    assert "“Pixel size”" in seen["panel"]["no size"]["verdict"]
    assert "--" not in seen["panel"]["no size"]["verdict"]


def test_a_run_that_is_cancelled_in_the_panel_leaves_nothing(seen):
    assert seen["panel"]["cancelled"]["verdict"].startswith("Cancelled")
    assert seen["panel"]["cancelled"]["files"] == []


def test_a_refusal_in_the_panel_uncovers_the_map_and_shows_the_candidate_on_request(seen):
    refused, candidate = seen["panel"]["refused"], seen["panel"]["candidate"]

    assert refused["verdict"].startswith("No reliable registration")
    assert "“Pairs”" in refused["verdict"] and "--" not in refused["verdict"]
    assert refused["layers"] == {"sar": False, "road": True, "water": True, "forest": True}
    assert candidate["layers"] == {"sar rejected candidate": True, **refused["layers"]}
    assert refused["files"] == candidate["files"] == ["placed.html"]


def test_three_rough_pairs_in_the_panel_place_the_image_and_load_its_layers(folder, seen):
    panel, scene = seen["panel"], folder / "small"
    loaded = [(name, is_shown) for name, is_shown in panel["registered"]["layers"].items() if name.startswith("sar ")]

    assert panel["registered"]["verdict"].startswith("Registered")
    assert error(scene / "placed.json", scene) < 1
    assert loaded == [("sar tie points", True), ("sar unconfirmed ground", True), ("sar predicted error", False), ("sar placed", True)]
    assert panel["tie points"]["count"] == len(json.loads((scene / "placed.json").read_text())["tie_points"])
    assert "rejected" in panel["tie points"]["legend"]
    assert panel["gave the map back"] and panel["unloaded"]


def test_a_candidate_that_is_accepted_in_the_panel_is_unverified_in_name_and_in_its_file(folder, seen):
    accepted = seen["panel"]["accepted"]

    assert accepted["verdict"].startswith("Placed, but unverified")
    assert accepted["layers"]["sar placed (unverified)"] and "sar rejected candidate" not in accepted["layers"]
    assert "unverified" in gdal.Info(str(folder / "small" / "taken.tif")).lower()
    assert "unverified" not in gdal.Info(str(folder / "small" / "placed.tif")).lower()


@pytest.mark.parametrize("name", ["plain", "north-up", "rotated"])
def test_the_georeferencer_shows_each_point_on_its_pixel(folder, seen, name):
    """QGIS draws an image at its geotransform, and one without at x = column, y = -row."""
    transform = gdal.Open(str(folder / f"{name}.tif")).GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
    pixels = [gdal.ApplyGeoTransform(gdal.InvGeoTransform(transform), *point) for point in seen["points"][name]]

    assert numpy.array(pixels) == pytest.approx(
        numpy.array([tie["pixel"] for tie in json.loads((folder / f"{name}.json").read_text())["tie_points"]]), abs=0.01
    )


@pytest.mark.parametrize("name", ["plain", "north-up", "controlled"])
def test_the_georeferencer_warps_the_image_to_where_register_put_it(folder, seen, name):
    """Speckle differs from each pixel to the next, so half a pixel's shift would make half of them unequal."""
    theirs = gdal.Open(str(folder / f"{name}.tif.warped.tif"))
    tool("geocode", cwd=folder, input=f"{name}.tif", registration=f"{name}.json", like=theirs.GetDescription(), resampling="nearest", output=f"{name}.ours.tif")
    ours = gdal.Open(str(folder / f"{name}.ours.tif")).ReadAsArray()

    assert (ours > 0).sum() > 0.95 * 420 * 420
    assert (ours == theirs.ReadAsArray())[ours > 0].mean() > 0.8


def test_register_warns_of_the_images_that_the_georeferencer_mishandles(folder):
    warnings = {file.stem: file.read_text() for file in folder.glob("*.warnings")}

    assert sorted(name for name, text in warnings.items() if "Georeferencer" in text) == ["controlled", "rotated"]
