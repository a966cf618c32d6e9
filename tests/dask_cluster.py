"""A real Dask scheduler and two workers that listen on loopback only."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

from mpscp_mzn.base import dask_pool
from tests.study.studies import background, wait_for

# Even with no dashboard, Dask serves a status page at the dashboard's address.
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@contextmanager
def dask_cluster(folder):
    folder.mkdir()
    contact = folder / "scheduler.json"

    def address():
        with suppress(OSError, ValueError):
            return json.loads(contact.read_bytes())["address"]

    with ExitStack() as processes, (folder / "log").open("w") as log:

        def start(role, *options):
            command = [sys.executable, "-m", "dask", role, *LOOPBACK, *options]
            output = {"stdout": log, "stderr": subprocess.STDOUT}
            return processes.enter_context(background(command, cwd=folder, **output))

        scheduler = start("scheduler", "--port=0", f"--scheduler-file={contact}")
        options = wait_for(address, "the scheduler"), "--nthreads=1", "--no-nanny"
        workers = [start("worker", *options, f"--local-directory={folder}") for _ in range(2)]
        with dask_pool.connect(address()) as connection:
            wait_for(lambda: connection.capacity == 2, "the workers")
        yield address(), scheduler, workers
