"""The script that MiniZinc runs. Its first argument is the import path to use.

MiniZinc follows a virtual environment's `python` link to the base interpreter, which does not
know where our packages are.
"""

import os
import sys

if __name__ == "__main__":
    sys.path[:] = sys.argv.pop(1).split(os.pathsep)

    from mpscp_mzn.flatzinc.command import main

    sys.exit(main())
