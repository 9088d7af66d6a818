"""The provider from its zip, in QGIS's own Processing framework."""

import json
import os
import re
import sys
from pathlib import Path

import pytest
from osgeo import gdal
from programs import EXAMPLE_PLUGIN, error, tool
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject, QgsRasterLayer, QgsVectorLayer

from qgis import core

TEMPORARY = core.QgsProcessing.TEMPORARY_OUTPUT


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.percents, self.cancel_at = [], [], cancel_at
        self.progressChanged.connect(self.percents.append)

    def pushInfo(self, text):
        self.lines.append(text)
        if text == self.cancel_at:
            self.cancel()

    pushWarning = pushCommandInfo = setProgressText = pushInfo


@pytest.fixture(scope="module")
def provider(geosarreg, profile, plugin, home):
    application = QgsApplication([], False, str(profile.parents[1]))
    application.initQgis()
    sys.path += [str(Path(application.pkgDataPath()) / "python" / "plugins"), str(profile)]
    from geosarreg import classFactory
    from processing.core.Processing import Processing

    Processing.initialize()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOSARREG_PLUGINS", os.pathsep.join([str(EXAMPLE_PLUGIN), str(plugin)]))
        loaded = classFactory(None)
        loaded.initProcessing()
        yield loaded.provider
    loaded.unload()
    assert application.processingRegistry().providerById("geosarreg") is None
    application.exitQgis()


@pytest.fixture(autouse=True)
def project(provider):
    yield QgsProject.instance()
    QgsProject.instance().clear()


def run(name, log=None, load=False, **parameters):
    import processing

    values = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    return (processing.runAndLoadResults if load else processing.run)(f"geosarreg:{name}", values, feedback=log or Log())


def add(source, name):
    layer = QgsRasterLayer(str(source), name) if str(source).endswith(".tif") else QgsVectorLayer(str(source), name)
    assert layer.isValid()
    return QgsProject.instance().addMapLayer(layer)


@pytest.fixture
def handed(provider):
    """What the program would be given for a map: each layer's name and number of features."""
    from geosarreg.arguments import Arguments

    def handed(name="register", **parameters):
        algorithm, context = provider.algorithm(name), core.QgsProcessingContext()
        context.setProject(QgsProject.instance())
        path = next(word for word in Arguments(algorithm, parameters, context, Log()).words(algorithm.tool) if word.startswith("--reference="))
        dataset = gdal.OpenEx(path.split("=", 1)[1], gdal.OF_VECTOR)
        return {layer.GetName(): layer.GetFeatureCount() for layer in map(dataset.GetLayer, range(dataset.GetLayerCount()))}

    return handed


def test_every_option_of_every_tool_is_a_parameter_with_help(provider):
    for described in tool("describe")["tools"]:
        algorithm = provider.algorithm(described["name"])
        assert described["summary"].split()[0] in algorithm.shortHelpString()
        for option in described["options"]:
            parameter = algorithm.parameterDefinition(option["name"].upper().replace("-", "_"))
            assert parameter.help()
            assert parameter.checkValueIsAcceptable(parameter.defaultValue()) == (not option["required"])
    assert provider.warningMessage() == ""


def test_no_help_speaks_of_flags_or_exit_codes(provider):
    texts = [algorithm.shortHelpString() for algorithm in provider.algorithms()]
    texts += [parameter.help() for algorithm in provider.algorithms() for parameter in algorithm.parameterDefinitions()]

    assert [line for text in texts for line in text.splitlines() if re.search(r"--[a-z]|[Ee]xit (code|\d)", line)] == []


def test_an_error_names_the_fields_in_place_of_flags_and_temporary_files(scene):
    road = add(f"{scene}/map.gpkg|layername=road", "road")
    road.setCrs(core.QgsCoordinateReferenceSystem())

    with pytest.raises(QgsProcessingException, match="“Reference” has no coordinate system; give it with “Reference CRS”"):
        run("register", INPUT=scene / "sar.tif", REFERENCE=road, OUTPUT=TEMPORARY)


def test_a_ready_chain_has_a_dialog_and_loads_its_results(provider, project, tmp_path):
    tool("simulate", output=tmp_path, view="sar-reference", width=200, height=200, rotation=0, offset=6)
    chain = provider.algorithm("chain-sar-on-sar")

    run("chain-sar-on-sar", load=True, SCENE=add(tmp_path / "sar.tif", "sar"), REFERENCE=tmp_path / "sar-reference.tif", COUNT=40, OUT=tmp_path / "out")

    assert (chain.group(), chain.displayName()) == ("Ready chains", "SAR on SAR")
    assert chain.parameterDefinition("REFERENCE").help() == "Another SAR image of the same ground."
    assert error(tmp_path / "out" / "registration.json", tmp_path) < 1
    assert {"sar", "placed"} < {layer.name() for layer in project.mapLayers().values()}


def test_parameters_have_the_options_types(provider):
    parameter = provider.algorithm("register").parameterDefinition
    keys = "INPUT REFERENCE MODEL SEARCH_RADIUS IGNORE_GEOREFERENCING CRS OUTPUT REPORT".split()

    assert [parameter(key).type() for key in keys] == "raster layer enum number boolean crs rasterDestination fileDestination".split()
    assert (parameter("SEARCH_RADIUS").minimum(), parameter("SEARCH_RADIUS").defaultValue()) == (1, 50)
    assert [parameter(key).defaultFileExtension() for key in ("OUTPUT", "REGISTRATION", "REPORT", "GCPS")] == ["tif", "json", "html", "points"]


def test_register_takes_layers_reports_progress_and_loads_its_result(scene, project):
    layers = [add(f"{scene}/map.gpkg|layername={name}", f"map — {name}") for name in ("water", "forest", "road")]
    memory = project.addMapLayer(layers[2].materialize(core.QgsFeatureRequest()))
    memory.setName("my streets")
    log, crs = Log(), core.QgsCoordinateReferenceSystem("EPSG:3035")
    inputs = {"INPUT": add(scene / "sar.tif", "sar").id(), "REFERENCE": layers[0].id(), "REFERENCE__MORE": [layers[1].id(), memory.id()]}

    results = run("register", log, load=True, **inputs, MODEL="affine", CRS=crs, OUTPUT=TEMPORARY, REGISTRATION=TEMPORARY, REPORT=TEMPORARY)

    assert error(results["REGISTRATION"], scene) < 1
    assert "Map layers taken: water as water; forest as forest; my streets as road." in log.lines
    assert json.loads(results["RESULTS"])["model"] == "affine"
    assert log.percents[-1] == 100
    assert project.mapLayersByName("Output")[0].crs() == crs
    assert "<html" in Path(results["REPORT"]).read_text()


def test_layers_of_several_formats_and_coordinate_systems_make_one_map(scene):
    for name, crs in (("water.shp", "EPSG:4326"), ("forest.geojson", "EPSG:4326"), ("road.shp", "EPSG:3035")):
        gdal.VectorTranslate(str(scene / name), str(scene / "map.gpkg"), layers=[Path(name).stem], dstSRS=crs)
    (scene / "road.prj").unlink()
    road, log = add(scene / "road.shp", "road"), Log()
    road.setCrs(core.QgsCoordinateReferenceSystem("EPSG:3035"))
    inputs = {"REFERENCE": add(scene / "water.shp", "water"), "REFERENCE__MORE": [f"{scene}/forest.geojson", road]}

    results = run("match-structure", log, INPUT=scene / "sar.tif", **inputs, REGISTRATION=TEMPORARY)

    assert "Map layers taken: water as water; forest as forest; road as road." in log.lines
    assert json.loads(results["RESULTS"])["moved"] == pytest.approx(24, abs=1)


def test_a_file_gives_all_its_layers_and_a_layer_only_itself(scene, handed):
    whole = handed(REFERENCE=f"{scene}/map.gpkg")

    assert len(whole) > 3
    assert handed(REFERENCE=f"{scene}/map.gpkg|layername=road") == {"road": whole["road"]}
    assert handed(REFERENCE=add(f"{scene}/map.gpkg|layername=road", "railway")) == {"railway": whole["road"]}
    assert handed("fit-boundaries", REFERENCE=QgsProcessingFeatureSourceDefinition(f"{scene}/map.gpkg")) == whole


def test_selections_filters_and_unsaved_edits_count(scene, handed):
    road, water = (add(f"{scene}/map.gpkg|layername={name}", name) for name in ("road", "water"))
    with pytest.raises(QgsProcessingException, match="Reference: no features are selected"):
        handed(REFERENCE=road.id(), REFERENCE__SELECTED=True)

    road.selectByIds([1, 2])
    selection = QgsProcessingFeatureSourceDefinition(road.id(), selectedFeaturesOnly=True)
    assert handed(REFERENCE=selection) == handed("fit-boundaries", REFERENCE=selection) == {"road": 2}
    assert handed(REFERENCE=road.id(), REFERENCE__MORE=[water.id()], REFERENCE__SELECTED=True) == {"road": 2, "water": water.featureCount()}
    assert handed(REFERENCE=road.id()) == {"road": road.featureCount()}

    road.setSubsetString("fid <= 3")
    assert handed(REFERENCE=road.id()) == {"road": 3}

    before = water.featureCount()
    water.startEditing()
    water.deleteFeature(1)
    assert handed(REFERENCE=water.id()) == {"water": before - 1}


def test_the_coordinate_system_that_the_project_gives_a_raster_counts(scene):
    layer = add(scene / "sar.tif", "sar")
    layer.setCrs(core.QgsCoordinateReferenceSystem("EPSG:25833"))

    output = run("brighten", INPUT=layer, OUTPUT=TEMPORARY)["OUTPUT"]

    assert gdal.Open(output).GetSpatialRef().GetAuthorityCode(None) == "25833"
    assert gdal.Open(output).GetGeoTransform() == gdal.Open(layer.source()).GetGeoTransform()


def test_the_file_behind_a_selection_is_not_overwritten(scene):
    road, before = add(f"{scene}/map.gpkg|layername=road", "road"), (scene / "map.gpkg").read_bytes()
    road.selectAll()
    selection = QgsProcessingFeatureSourceDefinition(road.id(), selectedFeaturesOnly=True)

    with pytest.raises(QgsProcessingException, match="inputs are never overwritten"):
        run("register", INPUT=scene / "sar.tif", REFERENCE=selection, OUTPUT=TEMPORARY, GCPS=scene / "map.gpkg")
    assert (scene / "map.gpkg").read_bytes() == before


def test_flags_and_lists_reach_a_third_partys_tool():
    assert json.loads(run("dependency")["RESULTS"])["version"] == "0.49"
    assert json.loads(run("dependency", BRIEF=False, TERM="1.5\n-4\n")["RESULTS"]) == {"version": "0.49.1", "sum": -2.5, "files": [], "warnings": []}


def test_a_folders_layers_are_loaded(project, tmp_path):
    run("simulate", load=True, OUTPUT=tmp_path / "made", WIDTH=128, HEIGHT=128)

    assert {"sar", "road", "water"} <= {layer.name() for layer in project.mapLayers().values()}


def test_a_folders_report_is_listed(tmp_path):
    from processing.core.ProcessingResults import resultsList

    run("demo", OUTPUT=tmp_path)

    assert resultsList.getResults()[-1].filename == str(tmp_path / "report.html")


@pytest.mark.parametrize(
    "how, message", [("bad-input", "the input is bad; mend it"), ("fault", "The tool is broken"), ("refusal", "Refused: the evidence is weak")]
)
def test_a_failure_is_an_error_with_the_programs_message(tmp_path, how, message):
    from processing.core.ProcessingResults import resultsList

    with pytest.raises(QgsProcessingException, match=message):
        run("end", HOW=how, OUTPUT=tmp_path / "a.txt", REPORT=tmp_path / "b.html")

    assert os.listdir(tmp_path) == (["b.html"] if how == "refusal" else [])
    assert (str(tmp_path / "b.html") in [result.filename for result in resultsList.getResults()]) == (how == "refusal")


@pytest.mark.parametrize(
    "parameters, message", [({"INPUT": "lost.tif"}, "Input .*lost.tif"), ({"GAIN": 0}, "“Gain” must be above 0"), ({"GAIN": "1,5"}, "Gain")]
)
def test_a_bad_value_is_named(scene, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("brighten", **{"INPUT": scene / "sar.tif", "OUTPUT": TEMPORARY, **parameters})


def test_cancelling_leaves_nothing(tmp_path):
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("end", Log(cancel_at="waiting"), HOW="interrupted", OUTPUT=tmp_path / "a.txt")

    assert os.listdir(tmp_path) == []


def test_a_saved_model_passes_outputs_on(scene, tmp_path):
    import processing

    source, model = core.QgsProcessingModelChildParameterSource, core.QgsProcessingModelAlgorithm("placing", "tests")
    model.addModelParameter(core.QgsProcessingParameterRasterLayer("scene"), core.QgsProcessingModelParameter("scene"))
    steps = {
        "despeckle": {"INPUT": source.fromModelParameter("scene"), "FILTER": source.fromStaticValue("lee")},
        "match-structure": {"INPUT": source.fromChildOutput("despeckle", "OUTPUT"), "REFERENCE": source.fromStaticValue(f"{scene}/map.gpkg")},
        "evaluate": {"REGISTRATION": source.fromChildOutput("match-structure", "REGISTRATION"), "POINTS": source.fromStaticValue(f"{scene}/check-points.csv")},
    }
    for name, sources in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(f"geosarreg:{name}")
        child.setChildId(name)
        for key, value in sources.items():
            child.addParameterSources(key, [value])
        model.addChildAlgorithm(child)
    model.toFile(str(tmp_path / "placing.model3"))
    saved = core.QgsProcessingModelAlgorithm()
    saved.fromFile(str(tmp_path / "placing.model3"))

    results = processing.run(saved, {"scene": f"{scene}/sar.tif"})

    assert json.loads(results["CHILD_RESULTS"]["evaluate"]["RESULTS"])["rms"] < 1


@pytest.mark.parametrize("program, message", [("lost", "'lost' does not exist"), ("/bin/true", "it is not GeoSarReg"), (__file__, "cannot be started")])
def test_a_wrong_program_is_explained(provider, monkeypatch, program, message):
    monkeypatch.setenv("GEOSARREG_PROGRAM", program)
    other = type(provider)()

    other.refreshAlgorithms()

    assert message in other.warningMessage() and "Settings > Options" in other.warningMessage()
    assert other.algorithms() == []


def test_a_broken_plugin_is_a_warning(provider, monkeypatch, tmp_path):
    (tmp_path / "Broken").mkdir()
    (tmp_path / "Broken" / "Broken.dll").write_text("not an assembly")
    monkeypatch.setenv("GEOSARREG_PLUGINS", str(tmp_path))
    other = type(provider)()

    other.refreshAlgorithms()

    assert "Broken.dll" in other.warningMessage() and other.algorithm("register")
