"""The command line, as `geosarreg` or `python -m geosarreg`."""

import os
import signal
import subprocess
import sys

from . import _program
from ._errors import Error


def main() -> int:
    try:
        words = [*_program.command(), *sys.argv[1:]]
    except Error as problem:
        print(f"error: {problem}", file=sys.stderr)
        return 2
    if os.name != "nt":
        os.execve(words[0], words, _program.environment())
    # The program gets Ctrl-C too, and must be waited for while it cleans up.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(words, env=_program.environment())


if __name__ == "__main__":
    sys.exit(main())
