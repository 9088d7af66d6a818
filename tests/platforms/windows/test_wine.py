"""The Windows program under Wine, which has Windows' paths, sharing rules and console events, but is not Windows."""

import csv
import math
import os
import pty
import shutil
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("scene")

# It runs until it is stopped.
ENDLESS = ["geocode", "--resolution=0.12", "--threads=1"]
SMOOTH = ["despeckle", "--input=sar.tif", "--output=out.tif"]
OSM = """<osm version="0.6"><node id="1" lat="48.70" lon="7.60"/><node id="2" lat="48.71" lon="7.61"/>
<way id="3"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>"""


def files():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def checks(doctor):
    return {check["name"]: check["detail"] for check in doctor["checks"]}


def largest_difference_px(linux, *registrations):
    Path("pixels.csv").write_text("pixel,line\n" + "".join(f"{x},{y}\n" for x in range(0, 421, 60) for y in range(0, 421, 60)))
    places = []
    for registration in registrations:
        linux("transform-points", f"--registration={registration}", "--input=pixels.csv", "--output=places.csv", "--overwrite")
        places.append([(float(row["x"]), float(row["y"])) for row in csv.DictReader(Path("places.csv").read_text("utf-8-sig").splitlines())])
    pixel_size = math.dist(*places[0][:2]) / 60
    difference = max(map(math.dist, *places)) / pixel_size
    print(f"Windows and Linux differ by at most {difference:.2g} px")
    return difference


def test_the_newest_qgis_gives_gdal(windows):
    assert r"from C:\Program Files\QGIS 3.40.5\bin\gdal3" in checks(windows("doctor"))["gdal"]


def test_gdal_can_be_chosen_by_a_relative_path_with_accents(windows, qgis, scene):
    shutil.copytree(qgis, "própria")

    assert rf"from {scene}\própria\bin\gdal3" in checks(windows("doctor", GEOSARREG_GDAL=r"própria\bin"))["gdal"]
    assert "correct it or unset it" in checks(windows("doctor", exit=2, GEOSARREG_GDAL=r"C:\lost"))["gdal"]


def test_another_programs_proj_database_does_no_harm(windows, scene):
    Path("proj.db").write_text("of another version")

    assert windows("doctor", PROJ_LIB=scene)["ok"]


def test_gdal_uses_the_data_that_came_with_it(windows, linux, qgis):
    Path("map.osm").write_text(OSM)
    shutil.copytree(qgis, "damaged")
    Path("damaged/apps/gdal/share/gdal/osmconf.ini").write_text("[lines]\nother_tags=no\n")
    roles = windows("info", "--input=map.osm")

    assert roles == linux("info", "--input=map.osm")
    assert roles != windows("info", "--input=map.osm", GEOSARREG_GDAL=r"damaged\bin")


def test_the_demo_agrees_with_linux(windows, linux):
    windows("demo", "--output=windows")
    linux("demo", "--output=linux")

    assert largest_difference_px(linux, "windows/registration.json", "linux/registration.json") < 0.01


def test_register_agrees_with_linux_by_paths_with_a_drive_spaces_and_accents(windows, linux, scene):
    outputs = [rf"--output={scene}\übers Land\placed.tif", rf"--registration={scene}\windows.json", r"--report=.\placed.html", "--gcps=points.gpkg"]

    windows("register", rf"--input={scene}\SAR.TIF", f"--reference={scene}/map.gpkg".replace("\\", "/"), *outputs)
    linux("register", "--input=sar.tif", "--reference=map.gpkg", "--output=linux.tif", "--registration=linux.json")

    assert largest_difference_px(linux, "windows.json", "linux.json") < 0.01
    assert all(Path(name).stat().st_size for name in ("übers Land/placed.tif", "placed.html", "points.gpkg"))
    assert list(Path().rglob(".geosarreg*")) == []


def test_an_output_is_replaced_only_on_request_and_an_input_never(windows, scene):
    windows(*SMOOTH)
    before = files()

    assert "--overwrite" in windows(*SMOOTH, "--radius=5", exit=2)["message"]
    assert "input" in windows("despeckle", "--input=sar.tif", rf"--output={scene.lower()}\SAR.tif", "--overwrite", exit=2)["message"]
    assert files() == before
    windows(*SMOOTH, "--radius=5", "--overwrite")
    assert [name for name, data in files().items() if data != before.get(name)] == ["out.tif"]


def test_an_output_that_another_program_has_open_is_kept_and_named(windows):
    """As when QGIS shows the last result."""
    windows(*SMOOTH)
    before = files()

    with windows.begin(*ENDLESS, "--input=out.tif", "--output=huge.tif") as reader:
        message = windows(*SMOOTH, "--radius=5", "--overwrite", exit=2)["message"]
        reader.communicate()

    assert "out.tif" in message and "close it" in message
    assert files() == before


def test_a_second_run_is_kept_from_the_same_output_and_a_cancelled_one_leaves_nothing(windows):
    before = files()

    with windows.begin(*ENDLESS, "--input=sar.tif", "--output=OUT.tif") as first:
        message = windows(*SMOOTH, exit=2)["message"]
        first.communicate()

    assert "another run" in message
    assert (first.returncode, files()) == (130, before)


def test_the_next_run_clears_up_after_one_that_was_killed(windows):
    before = files()
    with windows.begin(*ENDLESS, "--input=sar.tif", "--output=out.tif") as killed:
        killed.kill()

    windows(*SMOOTH)

    assert files().keys() - before.keys() == {"out.tif"}


def test_ctrl_c_in_a_console_leaves_nothing(windows):
    before = files()
    process, terminal = pty.fork()
    if process == 0:
        os.execvpe("wine", [*windows.command, *ENDLESS, "--input=sar.tif", "--output=out.tif", "--quiet"], windows.environment)
    deadline = time.monotonic() + 300
    while not list(Path().glob(".geosarreg*/*/new/*")) and time.monotonic() < deadline:
        time.sleep(0.1)

    os.write(terminal, b"\x03")

    assert os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]) == 130
    assert files() == before


def test_a_batch_runs_its_scenes_once(windows, scene):
    for name in ("scènes/a/mai.tif", "scènes/b/août 2.TIF"):
        Path(name).parent.mkdir(parents=True)
        shutil.copy("sar.tif", name)
    Path("scènes/abîmé.tif").write_text("not an image")
    batch = ["batch", "despeckle", rf"--glob={scene}\scènes\**\*.tif", r"--output=lissé\{stem}.tif", "--jobs=2"]

    first, second = (windows(*batch, exit=2)["scenes"] for _ in range(2))

    assert sorted(os.listdir("lissé")) == [".geosarreg", "août 2.tif", "mai.tif"]
    assert sorted(each["status"] for each in first) == ["done", "done", "error"]
    assert [bool(each.get("skipped")) for each in second] == [each["status"] == "done" for each in first]
    assert any("abîmé.tif" in log.read_text("utf-8") for log in Path().rglob("*.log"))
