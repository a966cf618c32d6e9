"""`--scheduler`, on a real Dask scheduler and two workers that listen on loopback only."""

import socket

import pytest

from mpscp_mzn import InputError
from mpscp_mzn.base import dask_pool
from tests.dask_cluster import dask_cluster
from tests.study.studies import (
    ENDLESS,
    POINTS,
    comparing,
    csv_rows,
    enumerated_optimum,
    living,
    solving_under,
    wait_for,
    write_points,
)


def test_a_study_survives_a_lost_worker_and_no_run_outlives_its_study(tmp_path):
    networks = {f"{count}.csv": POINTS[:count] for count in (6, 5, 4)}
    files = [write_points(tmp_path / name, points) for name, points in networks.items()]
    folder = tmp_path / "study"
    with dask_cluster(tmp_path / "cluster") as (address, scheduler, workers):
        options = "--solver=highs", "--cuts=all", f"--scheduler={address}"
        with comparing(*files, *options, "-o", folder) as study:
            # From here on the workers could not find the networks on any disk of ours.
            wait_for((folder / "study.json").exists, "the study to begin")
            for file in files:
                file.unlink()
            victim, family = wait_for(lambda: _busy(workers), "a run on a worker")
            victim.kill()
            _, errors = study.communicate()
        assert study.returncode == 0, errors
        totals = {row["instance"]: float(row["total_power"]) for row in csv_rows(folder)}
        assert totals == pytest.approx({n: enumerated_optimum(p) for n, p in networks.items()})
        wait_for(lambda: not living(family), "the lost worker's run to end")
        workers.remove(victim)

        endless = *ENDLESS, f"--scheduler={address}", "-o", tmp_path / "endless"
        with comparing(*endless) as study:
            _, family = wait_for(lambda: _busy(workers), "the endless run")
            study.kill()
        wait_for(lambda: not living(family), "the killed study's run to end")

        with comparing(*endless) as study:
            _, family = wait_for(lambda: _busy(workers), "the endless run")
            scheduler.kill()
            _, errors = study.communicate()
        assert study.returncode == 4
        assert errors.endswith(f"Error: The connection to the scheduler at {address} was lost.\n")
        assert "Traceback" not in errors
        wait_for(lambda: not living(family), "the run to end with its cluster")


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(dask_pool, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with (
            pytest.raises(InputError, match=f"scheduler at {address}"),
            dask_pool.connect(address),
        ):
            pass


def _busy(workers):
    return next(((worker, family) for worker in workers if (family := solving_under(worker))), None)
