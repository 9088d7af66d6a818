"""What a run raises, and what it warns with."""

from __future__ import annotations

from ._result import Result


class Error(Exception):
    """A run failed. Unless it is an InputError or Refused, the fault is in GeoSarReg, a plugin or their installation."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        #: What the run found before it failed, such as a refusal's evidence and report, or each scene of a batch.
        self.result = Result({}) if result is None else result


class InputError(Error, ValueError):
    """An option or a file is wrong. The message says which, and how to fix it."""


class Refused(Error):
    """No placement could be trusted, so no raster was written."""


class ToolWarning(UserWarning):
    """A run went on, but found something that you should know."""
