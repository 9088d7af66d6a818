"""What is not one of the built-in tools: any tool by its name, chains, batches and the check of the installation."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._arguments import File, words
from ._errors import Error
from ._process import Progress, execute
from ._result import Result


def call(tool: str, /, *, progress: Progress = False, **options: Any) -> Result:
    """Runs a tool by its name, such as one of your own plugin's. `plugins` names further folders of plugins."""
    return execute([tool, *_tool_words(tool, options)], progress)


def run(
    chain: File,
    /,
    inputs: Mapping[str, Any] | None = None,
    *,
    dry_run: bool = False,
    force: bool = False,
    overwrite: bool = False,
    threads: int | None = None,
    memory: int | None = None,
    plugins: File | Iterable[File] | None = None,
    progress: Progress = False,
) -> Result:
    """Runs the steps of a chain whose options, inputs or outputs changed since its last run.

    Args:
        chain: A YAML file, or the name of a ready chain such as "sentinel-1".
        inputs: Values for the chain's inputs, by name.
        dry_run: Check everything and say what would run, but run nothing.
        force: Run again even what is unchanged.
        overwrite: Replace files that the chain did not write itself.

    Returns:
        `steps`, each with its `id`, `status` and `results`.
    """
    options = {"set": inputs, "dry_run": dry_run, "force": force, "overwrite": overwrite, "threads": threads, "memory": memory, "plugins": plugins}
    return execute(["run", os.fspath(chain), *words(options)], progress)


def batch(
    work: File | None = None,
    /,
    *,
    glob: File | Iterable[File] | None = None,
    csv: File | None = None,
    inputs: Mapping[str, Any] | None = None,
    summary: File | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    check: bool = True,
    progress: Progress = False,
    **options: Any,
) -> Result:
    """Runs a tool or a chain on many scenes, each in a process of its own. The same call again runs only what failed, is new or has changed.

    Args:
        work: A tool's name, or a chain.
        glob: Each file or folder that matches is a scene. Values may hold {path}, {name}, {stem} and {folder}.
        csv: Each row is a scene. Values may hold {COLUMN}.
        inputs: Values for a chain's inputs, by name.
        summary: The table of results to write.
        jobs: Scenes to run at once.
        timeout: Seconds after which a scene is stopped.
        check: Raise unless every scene is done. If false, look at each scene's `status` yourself.
        options: The tool's options, and the others of `geosarreg batch --help`, such as slurm=True.

    Returns:
        `scenes`, each with its `status`, `message` and `results`.
    """
    own = {"glob": glob, "csv": csv, "set": inputs, "summary": summary, "jobs": jobs, "timeout": timeout}
    subject = [] if work is None else [os.fspath(work)]
    try:
        return execute(["batch", *subject, *words(own), *_tool_words("".join(subject), options)], progress)
    except Error as failure:
        if check or "scenes" not in failure.result:
            raise
        return failure.result


def doctor() -> Result:
    """Checks the installation. `ok` says whether all is well, and `checks` which GDAL was found and what is wrong."""
    try:
        return execute(["doctor"])
    except Error as failure:
        if "checks" not in failure.result:
            raise
        return failure.result


def _tool_words(tool: str, options: dict[str, Any]) -> list[str]:
    plugins = words({"plugins": options.pop("plugins", None)})

    def is_repeated(name: str) -> bool:
        return name == "sbatch" or all(option.list for option in execute(["describe", tool, *plugins]).options if option.name == name)

    return [*words(options, is_repeated), *plugins]
