"""Finds the subtour cuts that a solution breaks, be it whole or fractional."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from orbtour.runtime.kernels import Floats
from orbtour.tsp.programs import Arcs, Rows

Members = NDArray[np.bool_]  # [city]


def broken_sets(arcs: Arcs, values: Floats, n: int) -> list[Members]:
    """Sets of cities that the chosen arcs enter and leave less than twice in all."""
    links = np.zeros((n, n))
    np.add.at(links, (arcs.origins, arcs.ends), values)
    links += links.T
    count, labels = connected_components(links > 1e-6, directed=False)
    sets = [labels == label for label in range(count)] if count > 1 else _thin_cuts(links)
    # A set and the rest make the same cut. The smaller has fewer arcs inside.
    smaller = (members if 2 * members.sum() < n + members[0] else ~members for members in sets)
    return list({members.tobytes(): members for members in smaller}.values())


def subtour_rows(arcs: Arcs, sets: list[Members]) -> Rows:
    """A tour has fewer arcs inside a set than the set has cities."""
    inside = [sparse.csr_array([members[arcs.origins] & members[arcs.ends]]) for members in sets]
    upper = np.array([members.sum() - 1.0 for members in sets])
    return Rows(sparse.vstack(inside, "csr", float), np.full(len(sets), -np.inf), upper)


def _thin_cuts(links: Floats) -> list[Members]:
    """The cuts below 2 that Stoer and Wagner's search meets. The least cut is among them."""
    groups, thin = np.eye(len(links), dtype=bool), []
    while len(links) > 1:
        # A group with half of its links to another may as well stay with it.
        halves = np.argwhere(2 * links >= links.sum(axis=1) - 1e-9)
        keep, merge = halves[0] if len(halves) else _last_two(links)
        groups[keep] |= groups[merge]
        links[keep] += links[merge]
        links[:, keep] += links[:, merge]
        links[keep, keep] = 0
        if len(links) > 2 and links[keep].sum() - links[keep, merge] < 2 - 1e-3:
            thin.append(groups[keep].copy())
        groups = np.delete(groups, merge, axis=0)
        links = np.delete(np.delete(links, merge, axis=0), merge, axis=1)
    return thin


def _last_two(links: Floats) -> tuple[np.intp, np.intp]:
    """Take groups in turn, always the one most linked to those taken, and return the last two."""
    pull, before, last = np.zeros(len(links)), np.intp(0), np.intp(0)
    for _ in range(len(links)):
        before, last = last, pull.argmax()
        pull += links[last]
        pull[last] = -np.inf
    return before, last
