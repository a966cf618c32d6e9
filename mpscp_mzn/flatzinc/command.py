"""The command line that MiniZinc expects of a FlatZinc solver."""

from __future__ import annotations

import argparse
import math
import os
import signal
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import TextIO

from mpscp_mzn.flatzinc.parser import FlatZincError, parse
from mpscp_mzn.flatzinc.program import KNOWN_CONSTRAINTS, Program
from mpscp_mzn.flatzinc.reporter import Ending, Limits, Reporter

BACK_ENDS = ("cbc", "cpsat", "highs")


def main() -> int:
    started = time.monotonic()
    # Python would hold the signal until the solver's C++ returned. Plans are printed as found.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    options = _arguments()
    deadline = started + options.t / 1000 if options.t else math.inf
    limits = Limits(deadline, options.p, options.relGap, options.r)
    stream = _private_stdout()
    try:
        flat = parse(options.file.read_text(encoding="utf-8"), KNOWN_CONSTRAINTS)
        program = Program(flat)
        reporter = Reporter(flat, program, stream, options.i, options.s)
        if program.is_contradictory:
            ending = Ending.INFEASIBLE
        elif not program.columns:
            reporter.solution([])
            reporter.bound(program.offset)
            ending = Ending.COMPLETE
        else:
            back_end = import_module(f"{__package__}.{options.solver}")
            ending = back_end.solve(program, limits, reporter)
        reporter.finish(ending)
    except (FlatZincError, ImportError, MemoryError, OSError) as error:
        print(f"{options.solver}: {str(error) or 'out of memory'}", file=sys.stderr)
        print("=====ERROR=====", file=stream, flush=True)
        return 1
    return 0


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Solve a linear FlatZinc model.")
    parser.add_argument("solver", choices=BACK_ENDS)
    parser.add_argument("file", type=Path)
    parser.add_argument("-i", action="store_true", help="print each better solution")
    parser.add_argument("-s", action="store_true", help="print bounds as statistics")
    parser.add_argument("-f", action="store_true", help="free search, which is always on")
    parser.add_argument("-p", type=int, default=1, metavar="THREADS")
    parser.add_argument("-r", type=int, default=0, metavar="SEED")
    parser.add_argument("-t", type=int, default=0, metavar="MILLISECONDS")
    parser.add_argument("--relGap", type=float, default=0, help="stop at this relative gap")
    return parser.parse_args()


def _private_stdout() -> TextIO:
    """Keep standard output for results; whatever the solver's C++ prints goes to standard error."""
    stream = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    return stream
