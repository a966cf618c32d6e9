import asyncio
import os
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import mpscp_mzn
from tests.enumeration import assert_optimal, small_network
from tests.generated_networks import FOLDER, OPTIMA

ENDLESS = {"cuts": "none", "solver": "gecode", "threads": 1, "time_limit": 0}


@pytest.fixture
def watched(sandbox, monkeypatch):
    """The sandbox, for calls made in this process."""
    for name, value in sandbox.variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(tempfile, "tempdir", str(sandbox.temporary))
    return sandbox


@pytest.fixture
def hard():
    return mpscp_mzn.read(FOLDER / "uniform-60-2.csv")


def test_inside_a_running_event_loop():
    network, costs = small_network("uniform", seed=1)

    async def notebook_cell():
        return mpscp_mzn.solve(network), await mpscp_mzn.solve_async(network, solver="cbc")

    for solution in asyncio.run(notebook_cell()):
        assert_optimal(solution, costs)


def test_from_several_threads():
    cases = [small_network("uniform", seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        solutions = pool.map(
            lambda case, solver: mpscp_mzn.solve(case[0], solver=solver),
            cases,
            ["cbc", "gecode", "highs", "ortools"],
        )
    for solution, (_, costs) in zip(solutions, cases, strict=True):
        assert_optimal(solution, costs)


def test_each_better_plan_is_announced():
    seen = []
    solution = mpscp_mzn.solve(mpscp_mzn.read(FOLDER / "uniform-20-3.csv"), on_plan=seen.append)
    totals = [plan.total_power for plan in seen]
    assert totals == sorted(set(totals), reverse=True)
    assert totals[0] == solution.mst_power
    assert totals[-1] == pytest.approx(OPTIMA["uniform-20-3.csv"])


def test_cancelling_leaves_nothing_behind(watched, hard):
    async def cancel_once_solving():
        task = asyncio.create_task(mpscp_mzn.solve_async(hard, **ENDLESS))
        await asyncio.to_thread(watched.wait_for_solver)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        assert not watched.processes()
        watched.assert_tidy()

    asyncio.run(cancel_once_solving())


def test_an_exception_leaves_nothing_behind(watched):
    def fail_on_the_solvers_plan(plan):
        if plan.found_by == "solver":
            raise LookupError

    watched.add_fake_solver("gecode | grep -v =====; sleep 1000")
    network = mpscp_mzn.read(FOLDER / "uniform-10-2.csv")
    with pytest.raises(LookupError):
        mpscp_mzn.solve(network, solver="fake", cuts="all", on_plan=fail_on_the_solvers_plan)
    watched.assert_tidy()


def test_another_thread_can_stop_it(watched, hard):
    stop = threading.Event()
    threading.Thread(target=lambda: (watched.wait_for_solver(), stop.set())).start()
    assert mpscp_mzn.solve(hard, stop=stop, **ENDLESS).status == "feasible"
    watched.assert_tidy()


def test_importing_starts_no_process_and_needs_no_minizinc():
    program = """if True:
        import sys
        def forbid(event, arguments):
            assert event not in ("subprocess.Popen", "os.fork", "os.posix_spawn"), arguments
        sys.addaudithook(forbid)
        from mpscp_mzn import *
        assert len(Network.from_points([(0, 0), (1, 1)])) == 2
    """
    subprocess.run([sys.executable, "-c", program], env=os.environ | {"PATH": ""}, check=True)


@pytest.mark.parametrize("formulation", ["strong", "paper"])
@pytest.mark.parametrize("solver", ["cbc", "gecode", "highs", "ortools"])
def test_one_seed_and_one_thread_repeat_the_plan(solver, formulation):
    """A grid has many optimal plans to choose from."""
    network = mpscp_mzn.read(FOLDER / "grid-12-1.csv")
    options = {"solver": solver, "formulation": formulation, "threads": 1, "seed": 7}
    assert mpscp_mzn.solve(network, **options).links == mpscp_mzn.solve(network, **options).links


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limit": -1}, "time limit"),
        ({"gap": 5}, "gap"),
        ({"threads": 0}, "threads"),
        ({"root": "nobody"}, "'nobody' is not a node's id"),
        ({"cuts": [11]}, "no cut '11'"),
        ({"formulation": "weak"}, "no formulation"),
        ({"formulation": "strong", "cuts": "12"}, "strong finds its own"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(mpscp_mzn.InputError, match=words):
        mpscp_mzn.solve([(0, 0), (1, 1)], **options)


def test_paper_formulation_has_a_size_limit():
    with pytest.raises(mpscp_mzn.InputError, match=r"at most 300 nodes.*--formulation strong"):
        mpscp_mzn.solve([(x, 0) for x in range(301)], formulation="paper")
