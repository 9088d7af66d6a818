"""geosarreg.ps1 under PowerShell 7, with a dotnet that shows the words that the program would get."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def powershell(tmp_path):
    shutil.copy(ROOT / "geosarreg.ps1", tmp_path)
    for folder in ("src", "bin", "artifacts/app"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "artifacts/app/built").touch()
    # PowerShell may itself be started by the real dotnet.
    (tmp_path / "bin/dotnet").write_text(
        f'#!/bin/sh\ncase "$1" in *geosarreg.dll) shift; printf "%s\\n" "$@"; exit 3;; esac\nexec "{shutil.which("dotnet")}" "$@"\n'
    )
    (tmp_path / "bin/dotnet").chmod(0o755)
    variables = {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
    return lambda *words: subprocess.run(["pwsh", "-NoProfile", *words], cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True)


def test_started_as_a_file_it_passes_on_the_words_and_the_exit_code(powershell):
    words = ["register", "--input=C:/a.tif", "--reference", r"D:\l'été 1\map.gpkg", "-h", "1,2", "$true"]

    done = powershell("-File", "geosarreg.ps1", *words)

    assert (done.stdout.splitlines(), done.returncode) == (words, 3)


def test_at_a_prompt_commas_stay_and_a_variables_list_is_several_words(powershell):
    typed = "$tiles = 'a b.tif', 'c.tif'; ./geosarreg.ps1 --window 1,2,3,4 --shift=-1,2.5 --band VV,VH --input=C:/a.tif --dem $tiles"

    assert powershell("-Command", typed).stdout.splitlines() == [
        *"--window 1,2,3,4 --shift=-1,2.5 --band VV,VH --input=C:/a.tif --dem".split(),
        "a b.tif",
        "c.tif",
    ]
