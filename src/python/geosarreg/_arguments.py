"""Python values as the words of a command line."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Union

#: A file or folder, or one of GDAL's own names, such as /vsizip/scene.zip/image.tif.
File = Union[str, os.PathLike[str]]


def words(options: Mapping[str, Any], is_repeated: Callable[[str], bool] = lambda name: True) -> list[str]:
    """A sequence repeats its option or, where that takes one value such as MIN,MAX, is joined by commas. None leaves it out."""
    result = []
    for keyword, value in options.items():
        name = option_name(keyword)
        values = texts(keyword, value)
        if len(values) > 1 and not is_repeated(name):
            values = [",".join(values)]
        # With an equals sign, a value that starts with a dash stays a value.
        result += [f"--{name}={text}" for text in values]
    return result


def option_name(keyword: str) -> str:
    """An option that has the name of one of Python's own words, such as `from`, is spelt `from_`."""
    return keyword.rstrip("_").replace("_", "-")


def texts(keyword: str, value: Any) -> list[str]:
    if value is None:
        return []
    if isinstance(value, Mapping):
        return [f"{name}={text}" for name, item in value.items() for text in texts(name, item)]
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes, os.PathLike)) and not hasattr(value, "to_wkt"):
        return [_text(keyword, item) for item in value]
    return [_text(keyword, value)]


def _text(keyword: str, value: Any) -> str:
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, numbers.Real) or str(value) in ("True", "False"):  # NumPy's truth values are no numbers.
        return str(value).lower()
    if hasattr(value, "to_wkt"):
        return str(value.to_wkt())
    raise TypeError(f"{keyword} cannot be a {type(value).__name__}; give text, a number or a path, and save an image as a file first")
