"""Has release 0.1.0 write the files beside this one: write.py RELEASE/artifacts/app DOTNET_ROOT

RELEASE is a checkout of commit 1d78b9e on which ./geosarreg has run. Only runs.txt, given/ and plugin/ are not written here.
The files are as the release wrote them, except that the temporary folder's path is replaced by /project and the release's by /release.
Later releases must open them as they are: never edit one.
"""

import csv
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
APP, DOTNET = (Path(word).resolve() for word in sys.argv[1:])
FLIGHT = "--input slant/sar.tif --geometry given/flight.json --dem given/flight-dem.tif --dem-heights ellipsoid"
REFINE = "refine-lines --input s/sar.tif --reference s/map.gpkg --registration placed.json"
KEPT = ["options.csv", "methods.json", "result-keys.txt", "registrations", "sensors", "state", "plugins"]


def geosarreg(line, exit_code=0):
    done = subprocess.run(["dotnet", APP / "geosarreg.dll", *line.split(), "--json"], cwd=work, capture_output=True, text=True)
    assert done.returncode == exit_code, f"{line}: {done.stderr}"
    return json.loads(done.stdout)


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in {prefix + name} | keys(item, f"{prefix}{name}.")}
    return set()


def write_tools():
    tools = geosarreg("describe")["tools"]
    with open(work / "options.csv", "w") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["tool", "option", "kind", "list", "required", "min", "max", "choices"])
        for tool in tools:
            for option in tool["options"]:
                table.writerow([tool["name"], *(option[key] for key in ["name", "kind", "list", "required", "min", "max"]), " ".join(option["choices"])])
    (work / "methods.json").write_text(json.dumps({tool["name"]: tool["method"] for tool in tools if tool["method"]}, indent=2) + "\n")
    runs = (HERE / "runs.txt").read_text().splitlines()
    (work / "result-keys.txt").write_text("".join(f"{run.split()[0]}: {' '.join(sorted(keys(geosarreg(run))))}\n" for run in runs))


def write_sensors():
    geosarreg("calibrate --input given/product.SAFE --output sensors/calibrated.tif")
    geosarreg("terrain-correct --input sensors/calibrated.tif --dem given/product-dem.tif --dem-heights ellipsoid --resolution 30 " + lookup("product"))
    geosarreg(f"terrain-correct {FLIGHT} --resolution 60 " + lookup("flight"))


def lookup(name):
    return f"--output {name}.tif --lookup sensors/{name}-lookup.tif"


def write_registrations():
    geosarreg("match-regions --input s/sar.tif --reference s/optical.tif --model affine --registration registrations/affine.json")
    for name, model in {"projective": "projective", "polynomial": "polynomial3", "thin-plate-spline": "tps"}.items():
        geosarreg(f"{REFINE} --model {model} --no-verify --output registrations/{name}.json")
    geosarreg(f"terrain-correct {FLIGHT} --output seen.tif")
    geosarreg(f"match-orbit {FLIGHT} --reference seen.tif --registration registrations/range-doppler.json")
    geosarreg("compose --registration placed.json registrations/affine.json --invert 2 --output registrations/in-pixels.json")
    geosarreg("compose --registration placed.json registrations/projective.json --invert 2 --output registrations/inverse.json")
    for name in ["slant-range.json", "relief.json"]:
        shutil.copy(work / name, work / "registrations")
    for file in sorted((work / "registrations").glob("*.json")):
        geosarreg(f"transform-points --registration {file} --input given/pixels.csv --output {file.with_suffix('.csv')}")


def write_state():
    geosarreg("run given/chain.yaml")
    (work / "state/late.csv").write_text("no points\n")
    shutil.copy(work / "given/pixels.csv", work / "state/early.csv")
    scenes = "--glob state/early.csv --glob state/late.csv --summary state/summary.csv"
    geosarreg(f"batch transform-points {scenes} --registration registrations/affine.json --output state/out/{{name}}", exit_code=2)
    for log in (work / "state").rglob("*.log"):
        log.unlink()


def write_plugin():
    compiler = max(DOTNET.glob("sdk/*/Roslyn/bincore/csc.dll"))
    framework = max(DOTNET.glob("packs/Microsoft.NETCore.App.Ref/*/ref/net10.0"))
    libraries = [APP / f"{name}.dll" for name in ["GeoSarReg.Sdk", "GeoSarReg.Gdal", "GeoSarReg.Imaging", "GeoSarReg.Mapping", "NetTopologySuite"]]
    references = [f"-r:{file}" for file in [*sorted(framework.glob("*.dll")), *libraries]]
    output = work / "plugins/ReleasePlugin/ReleasePlugin.dll"
    output.parent.mkdir(parents=True)
    options = ["-nologo", "-target:library", "-nullable:enable", "-optimize", "-deterministic", "-debug-", f"-out:{output}"]
    subprocess.run(["dotnet", compiler, *options, *references, "ReleasePlugin.cs"], cwd=HERE / "plugin", check=True)
    sheet = "map-sheet --input s/sar.tif --registration s/truth.json --map s/map.gpkg --gain 4 --resolution 20 --output sheet"
    results = geosarreg(f"{sheet} --plugins plugins")
    del results["files"]
    (work / "plugins/map-sheet.json").write_text(json.dumps(results, indent=2) + "\n")


def keep(path):
    for file in path.rglob("*") if path.is_dir() else [path]:
        if file.is_file():
            content = file.read_bytes()
            if file.suffix not in [".tif", ".dll"]:
                content = content.replace(bytes(work), b"/project").replace(bytes(APP), b"/release")
            copy = HERE / file.relative_to(work)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)


with tempfile.TemporaryDirectory() as folder:
    work = Path(folder).resolve()
    shutil.copytree(HERE / "given", work / "given")
    write_tools()
    write_sensors()
    write_registrations()
    write_state()
    write_plugin()
    for name in KEPT:
        keep(work / name)
