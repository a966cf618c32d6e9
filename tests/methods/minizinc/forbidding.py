"""A constraint that changes the optimum."""

import numpy as np

from tests import rule_enumeration as enumerated


def dearest_links(costs, rules, count):
    """Of the working links in the best plan."""
    linked = enumerated.working(costs, enumerated.best_powers(costs, **rules))
    links = np.argwhere(np.triu(linked))
    return links[np.argsort(-costs[links[:, 0], links[:, 1]])[:count]]


def forbidding_one_of(links, folder):
    either = " \\/ ".join("forbid_link({}, {})".format(*link + 1) for link in links)
    (folder / "extra.mzn").write_text(f"constraint {either or 'true'};")
    return folder / "extra.mzn"
