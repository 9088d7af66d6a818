"""Registers SAR images to maps and to other images, and geocodes them.

Every tool is a function, with the tool's options as keywords::

    result = geosarreg.register(input="scene.tif", reference="map.gpkg", output="placed.tif")
    print(result.predicted_rms)

`run` runs a chain, `batch` many scenes, and `call` a tool of your own plugin.
"""

from ._commands import batch as batch
from ._commands import call as call
from ._commands import doctor as doctor
from ._commands import run as run
from ._errors import Error as Error
from ._errors import InputError as InputError
from ._errors import Refused as Refused
from ._errors import ToolWarning as ToolWarning
from ._result import Result as Result

# The wheel's build writes this module from the tools' declarations.
from .tools import *
from .tools import __version__ as __version__
