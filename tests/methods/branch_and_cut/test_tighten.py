"""Each reduction, cut and bound of presolve, against enumeration."""

import itertools
from functools import partial

import numpy as np
import pytest

from mpscp_mzn.base.clock import Clock
from mpscp_mzn.graphs import trees
from mpscp_mzn.methods.best_so_far import BestSoFar
from mpscp_mzn.methods.branch_and_cut import branching, clusters
from mpscp_mzn.methods.branch_and_cut import tighten as tightening
from mpscp_mzn.methods.branch_and_cut.cuts import Cut
from mpscp_mzn.methods.branch_and_cut.layout import Layout
from mpscp_mzn.methods.branch_and_cut.relaxation import OUT_OF_REACH, Relaxation
from mpscp_mzn.methods.reduce.candidates import reduce_network
from mpscp_mzn.methods.reduce.link_swaps import swap_links
from mpscp_mzn.problem.spanning import minimum_forest, quick_bound
from tests.enumeration import FAMILIES, all_trees, optimum, small_network

pytestmark = pytest.mark.parametrize("family", FAMILIES)


def reduced_cases(family, count):
    for seed in range(count):
        network, costs = small_network(family, seed)
        search = BestSoFar(network, minimum_forest(network), Clock())
        yield search, reduce_network(network, search.tree, stop=lambda: False), optimum(costs)


def optimum_of(reduced):
    costs = np.full((len(reduced.floors),) * 2, np.inf)
    costs[reduced.links, reduced.links[:, ::-1]] = reduced.powers
    costs[reduced.fixed, reduced.fixed[:, ::-1]] = 0
    return optimum(costs, reduced.floors)


def any_clusters(reduced):
    """So few nodes are never crowded, but all that is done for clusters holds for any groups."""
    count = reduced.part_count
    return clusters.Clusters(reduced.part % max(2, count - 2)) if count > 2 else None


def test_quick_bound_and_simple_reductions_keep_the_optimum(family):
    for search, reduced, best in reduced_cases(family, 40):
        assert quick_bound(search.network, search.tree) <= best * (1 + 1e-12)
        assert optimum_of(reduced) == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("always_clustered", [False, True])
@pytest.mark.parametrize("has_heuristics", [True, False])
def test_bounds_and_fixing_keep_the_optimum(family, has_heuristics, always_clustered, monkeypatch):
    """Without heuristics the known plan stays poor, so a wrong reduction loses the optimum."""
    if always_clustered:
        monkeypatch.setattr(clusters.Clusters, "far_apart", any_clusters)
    if not has_heuristics:
        monkeypatch.setattr(tightening.Tightening, "_try_plan", lambda *arguments: None)
        monkeypatch.setattr(tightening, "NEAREST_LINKS", 1)
    for search, reduced, best in reduced_cases(family, 60):
        tightened = tightening.tighten(
            reduced,
            stop=lambda: False,
            on_plan=partial(search.offer_plan, found_by="heuristic"),
            on_bound=partial(search.offer_bound, source="presolve"),
        )
        assert optimum_of(tightened.reduced) == pytest.approx(best, rel=2e-9)
        assert search.bound <= best * (1 + 1e-12)
        assert search.notes == []


def test_merging_any_parts_into_clusters_gives_a_lower_bound(family):
    rng = np.random.default_rng(0)
    raised = 0
    for _, reduced, best in reduced_cases(family, 60):
        if reduced.part_count < 3:
            continue
        group = rng.permutation(reduced.part_count) % (reduced.part_count - 1)
        least = optimum_of(reduced.merged(group[reduced.part])[0])
        assert least <= best * (1 + 1e-12)
        raised += least > reduced.base * (1 + 1e-9)
    assert raised > 0


def test_branching_alone_finds_and_proves_the_optimum(family, monkeypatch):
    """With no cut until the levels are whole, these small networks have to be branched on."""
    monkeypatch.setattr(branching, "CUT_ROUNDS", 0)
    branches = 0
    for _, reduced, best in reduced_cases(family, 120):
        if reduced.part_count == 1:
            continue
        relaxation = Relaxation(Layout(reduced), reduced.excess(reduced.planned), lambda: False)
        search = branching.Branching(relaxation, 1 - 1e-9)
        while not search.is_complete:
            assert search.dive()
            assert reduced.base + search.bound <= best * (1 + 1e-12)
        assert reduced.base + reduced.excess(search.best) == pytest.approx(best, rel=2e-9)
        branches += search.nodes - 1
    assert branches > 0


def test_branching_does_not_take_highs_at_its_word(family, monkeypatch):
    """Here HiGHS says of every branch that it holds no better plan."""
    solve = Relaxation.solve
    monkeypatch.setattr(Relaxation, "solve", lambda *given: solve(*given) and OUT_OF_REACH)
    misled = 0
    for _, reduced, best in reduced_cases(family, 30):
        if reduced.part_count > 1:
            known = reduced.excess(reduced.planned)
            search = branching.Branching(
                Relaxation(Layout(reduced), known, lambda: False), 1 - 1e-9
            )
            search.dive()
            assert reduced.base + search.bound <= best * (1 + 1e-12)
            misled += reduced.base + known > best * 1.001
    assert misled > 0


def test_what_is_left_for_a_solver_holds_the_optimum(family, monkeypatch):
    monkeypatch.setattr(tightening.Tightening, "_try_plan", lambda *arguments: None)
    for search, reduced, best in reduced_cases(family, 30):
        on_bound = partial(search.offer_bound, source="presolve")
        relaxing = tightening.Tightening(reduced, lambda: False, id, on_bound)
        relaxing.relax()
        assert optimum_of(relaxing.left.reduced) == pytest.approx(best, rel=2e-9)
        assert search.bound <= best * (1 + 1e-12)


def test_link_swaps_end_where_no_swap_saves_power(family):
    for _, reduced, _ in reduced_cases(family, 20):
        chosen = swap_links(reduced, reduced.planned, stop=lambda: False)
        for dropped, added in itertools.product(*map(np.flatnonzero, (chosen, ~chosen))):
            links = [link for link in [*np.flatnonzero(chosen), added] if link != dropped]
            swapped = reduced.spanning(np.array(links))
            if swapped.sum() == chosen.sum():
                assert reduced.excess(swapped) >= reduced.excess(chosen) * (1 - 1e-9)


def test_every_cut_holds_for_every_tree(family):
    rng = np.random.default_rng(0)
    checked = 0
    for _, reduced, _ in reduced_cases(family, 60):
        if not 2 < reduced.part_count < 6:
            continue
        layout = Layout(reduced)
        inside = rng.random(reduced.part_count) < 0.5
        inside[reduced.root_part], inside[reduced.root_part - 1] = False, True
        arcs = rng.choice(layout.arc_count, 3)
        terms = Cut(inside[reduced.part], layout.head[arcs], layout.head_power[arcs]).terms(layout)
        for used in parent_arcs(layout):
            powers = np.zeros(len(reduced.floors))
            np.maximum.at(powers, layout.tail[used], layout.tail_power[used])
            np.maximum.at(powers, layout.head[used], layout.head_power[used])
            levels = layout.level_power <= powers[layout.level_node]
            assert terms.value(levels, np.isin(np.arange(layout.arc_count), used)) >= 1
            checked += 1
    assert checked > 20


def parent_arcs(layout):
    reduced = layout.reduced
    for tree in all_trees(reduced.part_count):
        _, parents = trees.orient(reduced.part_count, tree, reduced.root_part)
        options = [
            np.flatnonzero((layout.tail_part == part) & (layout.head_part == parent))
            for part, parent in enumerate(parents)
            if parent >= 0
        ]
        yield from map(list, itertools.product(*options))
