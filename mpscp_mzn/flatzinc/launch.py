"""The script that MiniZinc runs. Its first argument is the import path to use.

MiniZinc follows a virtual environment's `python` link to the base interpreter, which does not
know where our packages are.
"""

import gc
import os
import sys

if __name__ == "__main__":
    sys.path[:] = sys.argv.pop(1).split(os.pathsep)
    # Almost every object here lives to the end.
    gc.set_threshold(100_000)

    from mpscp_mzn.flatzinc.command import main

    code = main()
    sys.stderr.flush()
    # The results are out. Unloading the solver would take longer than a small model does.
    os._exit(code)
