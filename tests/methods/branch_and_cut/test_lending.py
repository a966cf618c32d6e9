"""A search that lends branches to other processes loses none of them."""

import pickle

import numpy as np
import pytest

from mpscp_mzn import read, solve
from mpscp_mzn.base import workers
from mpscp_mzn.errors import SolverError
from mpscp_mzn.methods.branch_and_cut import branching, lending
from mpscp_mzn.methods.branch_and_cut import tighten as tightening
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.relaxation import Relaxation
from mpscp_mzn.methods.branch_and_cut.tallies import Tallies
from tests.generated_networks import FOLDER, OPTIMA
from tests.methods.branch_and_cut.problems import never, optimum_of
from tests.methods.branch_and_cut.test_clusters import small_problems


class Unsteady(workers.Workers):
    """It answers when it likes, or when it is waited for. Some of its tasks fail."""

    count = 2

    def __init__(self, failing):
        self.rng, self.failing, self.tasks = np.random.default_rng(0), failing, 0

    def start(self, tasks):
        [sent] = map(pickle.dumps, tasks)
        self.tasks += 1

        def collect(stop):
            if stop() and self.rng.random() < 0.8:
                return [None]
            if self.rng.random() < self.failing:
                raise SolverError("lost")
            return [pickle.loads(sent)(never)]

        return collect


@pytest.fixture(autouse=True)
def much_branching(monkeypatch):
    monkeypatch.setattr(branching, "CUT_ROUNDS", 0)
    monkeypatch.setattr(lending, "SECONDS_ALONE", 0)


@pytest.mark.parametrize("failing", [0, 0.5])
def test_the_bound_is_true_at_every_step_and_ends_at_the_optimum(failing, monkeypatch):
    """Plans come only from whole solutions, so a lost branch loses the optimum."""
    rounded = branching.rounded_plans

    def only_if_whole(layout, solved):
        is_whole = np.minimum(solved.levels, 1 - solved.levels).max() <= branching.WHOLE
        return rounded(layout, solved) if is_whole else []

    monkeypatch.setattr(branching, "rounded_plans", only_if_whole)
    monkeypatch.setattr(lending, "LOAN_SHARE", 0)
    spare = Unsteady(failing)
    families = "uniform", "one-sided", "levels and leaves"
    for problem in (each for family in families for each in small_problems(family, 100)):
        layout, best = Layout(problem), optimum_of(problem)
        known = problem.excess(problem.planned)
        own = branching.Branching(
            Relaxation(layout, known, never, None, Tallies.of(layout)), 1 - 1e-9
        )
        search = lending.Lending(own, spare)
        while not search.is_complete:
            assert search.step()
            assert problem.base + search.bound <= best * (1 + 1e-12)
        assert problem.base + search.bound == pytest.approx(best, rel=2e-9)
        assert problem.base + problem.excess(own.best) == pytest.approx(best, rel=2e-9)
    assert spare.tasks > 20


@pytest.mark.parametrize("threads", [1, 3])
def test_real_workers_take_part_in_a_proof_unless_one_thread_is_asked_for(threads, monkeypatch):
    returned, take = [], branching.Branching.take
    monkeypatch.setattr(tightening.Tightening, "_make_pass", lambda *given, **named: False)
    monkeypatch.setattr(
        branching.Branching, "take", lambda *given: (returned.append(given), take(*given))
    )
    monkeypatch.setattr(lending.Lending, "_go_on_alone", lambda *given: pytest.fail(str(given)))
    solution = solve(read(FOLDER / "clustered-40-1.csv"), threads=threads)
    assert solution.status == "optimal"
    assert solution.total_power == pytest.approx(OPTIMA["clustered-40-1.csv"], rel=1e-9)
    assert (len(returned) > 1) == (threads > 1)
