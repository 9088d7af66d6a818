"""A Wine prefix with the Windows archive and a Windows GDAL where QGIS puts its own. scripts/try-windows runs these tests."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


class Program:
    def __init__(self, *command, **variables):
        self.command = command
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(("GEOSARREG_", "DOTNET_", "CONDA_"))} | variables

    def __call__(self, *words, exit=0, **variables):
        done = subprocess.run([*self.command, *words, "--json"], env=self.environment | variables, input=b"", capture_output=True, timeout=1800)
        assert done.returncode == exit, done.stdout + done.stderr
        return json.loads(done.stdout)

    def begin(self, *words):
        """Returns once the run is writing. Closing its standard input cancels it."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([*self.command, *words, "--json", "--supervised"], env=self.environment, **pipes)
        assert any(line.startswith(b"progress: ") for line in process.stderr)
        return process


def unpacked(pattern, folder):
    shutil.unpack_archive(next(Path(os.environ["GEOSARREG_PACKAGES"]).glob(pattern)), folder)
    return next(folder.iterdir())


@pytest.fixture(scope="session")
def linux(tmp_path_factory):
    return Program(unpacked("geosarreg-[0-9]*-linux-x64.tar.gz", tmp_path_factory.mktemp("linux")) / "geosarreg")


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    return tmp_path_factory.mktemp("wine")


@pytest.fixture(scope="session")
def qgis():
    """What scripts/cross-gdal builds."""
    return ROOT / "artifacts" / "platforms" / "windows" / "QGIS"


@pytest.fixture(scope="session")
def windows(prefix, qgis):
    variables = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8", "DISPLAY": ""}
    # Under Wine 8, .NET crashes on freeing generated code unless this protection of its memory is off.
    variables["DOTNET_EnableWriteXorExecute"] = "0"
    # Wine is kept from fetching its own .NET and browser. Afterwards that setting would keep .NET's libraries from loading.
    subprocess.run(["wineboot", "--init"], env=os.environ | variables | {"WINEDLLOVERRIDES": "mscoree=;mshtml="}, check=True)
    for version in ("3.8.3", "3.40.5"):
        shutil.copytree(qgis, prefix / "drive_c" / "Program Files" / f"QGIS {version}")
    folder = unpacked("geosarreg-[0-9]*-windows-x64.zip", prefix / "drive_c" / "Téléchargés (2)")
    # Otherwise Wine would start and stop its services for each run.
    subprocess.run(["wineserver", "--wait"], env=os.environ | variables)
    subprocess.run(["wineserver", "--persistent"], env=os.environ | variables, check=True)
    subprocess.run(["wineboot"], env=os.environ | variables, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    yield Program("wine", rf"C:\Téléchargés (2)\{folder.name}\geosarreg.exe", **variables)
    subprocess.run(["wineserver", "--kill"], env=os.environ | variables)


@pytest.fixture
def scene(prefix, windows, tmp_path, monkeypatch):
    """The working folder, with the demo's files, by its name on the drive G."""
    monkeypatch.chdir(shutil.copytree(ROOT / "data" / "demo", tmp_path / "l'été 雷达"))
    drive = prefix / "dosdevices" / "g:"
    drive.unlink(missing_ok=True)
    drive.symlink_to(tmp_path)
    return r"G:\l'été 雷达"
