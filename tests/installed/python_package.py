"""Tests that test_python.py runs with the wheel installed, in a folder with the demo's files."""

import inspect
import os
import pickle
import typing
from pathlib import Path

import geosarreg
import pytest
from geosarreg._arguments import words
from geosarreg._commands import _tool_words
from geosarreg._result import with_report
from osgeo import gdal


def test_every_option_of_every_tool_is_a_documented_keyword():
    tools = geosarreg.call("describe").tools

    assert len(tools) == len(geosarreg.tools.__all__) > 30
    for tool in tools:
        function = getattr(geosarreg, tool.name.replace("-", "_"))
        parameters = inspect.signature(function).parameters
        for option in tool.options:
            [name] = [name for name in parameters if name.rstrip("_") == option.name.replace("-", "_")]
            assert (parameters[name].default is inspect.Parameter.empty) == option.required
            assert f"\n        {name}: " in function.__doc__
    assert "'lee'" in str(typing.get_type_hints(geosarreg.despeckle)["filter"])


def test_a_dictionary_repeats_its_option(tmp_path):
    geosarreg.geocode(input=Path("sar.tif"), output=tmp_path / "coarse.tif", resolution=100, co={"COMPRESS": "LZW", "PREDICTOR": 2})

    assert gdal.Open(str(tmp_path / "coarse.tif")).GetMetadata("IMAGE_STRUCTURE").items() >= {"COMPRESSION": "LZW", "PREDICTOR": "2"}.items()


def test_a_sequence_is_one_value_where_the_option_does_not_repeat():
    assert _tool_words("register", {"pixel_size": (10, 20), "co": ["A=1", "B=2"]}) == ["--pixel-size=10,20", "--co=A=1", "--co=B=2"]


def test_values_become_words():
    given = {"from_": -1.5, "dry_run": False, "band": ["VV", 2], "like": None, "set": {"dates": [Path("a"), "b"]}}

    assert words(given) == ["--from=-1.5", "--dry-run=false", "--band=VV", "--band=2", "--set=dates=a", "--set=dates=b"]
    with pytest.raises(TypeError, match="input cannot be a list"):
        words({"input": [[1, 2], [3, 4]]})


def test_a_notebook_shows_the_report_as_it_was_or_else_the_values(tmp_path):
    (tmp_path / "report.html").write_text('<p class="a">été</p>', "utf-8")
    result = with_report({"steps": [{"results": {"files": [str(tmp_path / "report.html")]}}]})
    (tmp_path / "report.html").unlink()

    assert 'srcdoc="&lt;p class=&quot;a&quot;&gt;été&lt;/p&gt;"' in pickle.loads(pickle.dumps(result))._repr_html_()
    assert "&lt;b&gt;" in with_report({"crs": "<b>"})._repr_html_()


def test_an_interrupted_run_leaves_nothing(tmp_path):
    def interrupt(task, fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        geosarreg.geocode(input="sar.tif", output=tmp_path / "huge.tif", resolution=0.2, progress=interrupt)

    assert os.listdir(tmp_path) == []


def test_a_batch_with_a_failed_scene_raises(tmp_path):
    with pytest.raises(geosarreg.InputError, match="1 of 1 scene") as failure:
        geosarreg.batch("despeckle", glob="*.csv", output=tmp_path / "{stem}.tif", summary=tmp_path / "summary.csv")

    assert [scene.status for scene in pickle.loads(pickle.dumps(failure.value)).result.scenes] == ["error"]


def stand_in(folder, monkeypatch, script):
    (folder / "program").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "program").chmod(0o755)
    monkeypatch.setenv("GEOSARREG_PROGRAM", str(folder / "program"))


def test_a_warning_names_the_callers_line(tmp_path, monkeypatch):
    stand_in(tmp_path, monkeypatch, "echo 'warning: mind this' >&2; echo {}")

    with pytest.warns(geosarreg.ToolWarning, match="^mind this$") as seen:
        geosarreg.info(input="sar.tif")

    assert seen[0].filename == __file__


def test_a_crash_is_an_error_with_the_last_words(tmp_path, monkeypatch):
    stand_in(tmp_path, monkeypatch, "echo 'out of luck' >&2; kill -9 $$")

    with pytest.raises(geosarreg.Error, match="code -9 and no results. out of luck"):
        geosarreg.info(input="sar.tif")
