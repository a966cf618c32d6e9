"""Runs the command as a real process, and finds whatever it leaves behind."""

import json
import os
import subprocess
import time
from contextlib import suppress

import psutil

from tests.support import COMMAND

PATIENCE_SECONDS = 60


class Sandbox:
    """A temporary folder of its own, which also marks every process that a run starts."""

    def __init__(self, folder):
        self.folder = folder
        self.temporary = folder / "tmp"
        self.temporary.mkdir()
        self.variables = {
            "TMPDIR": str(self.temporary),
            "MZN_SOLVER_PATH": str(folder),
            "SANDBOX": str(folder),
        }

    def add_fake_solver(self, script):
        """`--solver fake` runs this shell script. In it, `gecode` solves the model for real."""
        program = self.folder / "fake.sh"
        program.write_text(
            "#!/bin/bash\n"
            'for word; do case "$word" in *.fzn) model="$word";; esac; done\n'
            'gecode() { fzn-gecode "$@" "$model"; }\n'
            f"{script}\n"
        )
        program.chmod(0o755)
        configuration = {
            **{"id": "test.fake", "name": "Fake", "version": "1", "executable": str(program)},
            **{"stdFlags": ["-a", "-t"], "supportsFzn": True, "needsSolns2Out": True},
        }
        (self.folder / "fake.msc").write_text(json.dumps(configuration))

    def start(self, *arguments, command=COMMAND, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(
            [*command, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | self.variables,
            encoding="utf-8",
            **pipes | options,
        )

    def run(self, *arguments, **options):
        return self.finish(self.start(*arguments, **options))

    def finish(self, process):
        """Every ending must be tidy: no traceback, no process and no temporary file."""
        try:
            stdout, stderr = process.communicate(timeout=PATIENCE_SECONDS)
            assert "Traceback" not in stderr
            self.assert_tidy()
        finally:
            process.kill()
            for left in self.processes():
                left.kill()
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def assert_tidy(self):
        wait_until(lambda: not self.processes(), seconds=3)
        assert not list(self.temporary.iterdir())

    def processes(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.environ().get("SANDBOX") == str(self.folder):
                    found.append(process)
        return [process for process in found if process.pid != os.getpid()]

    def wait_for_solver(self):
        """A solver is the only process that is handed a FlatZinc file."""

        def is_solving():
            with suppress(psutil.Error):
                return any(".fzn" in " ".join(process.cmdline()) for process in self.processes())

        wait_until(is_solving)


def wait_until(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
