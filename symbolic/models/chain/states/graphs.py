"""What leads where among numbered states. Edge e goes from `sources[e]` to `targets[e]`, and `size` is the outside."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from symqueue.symbolic.models.chain.tabulating import Integers, Mask


def reached(sources: Integers, targets: Integers, size: int, firsts: Integers | list[int]) -> Mask:
    """The states to which these lead, with a last entry for the outside."""
    root, is_reached = size + 1, np.zeros(size + 2, dtype=bool)
    graph = _graph(np.append(sources, np.full(len(firsts), root)), np.append(targets, firsts), size + 2)
    is_reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return is_reached[:-1]


def closed_classes(sources: Integers, targets: Integers, size: int) -> Integers:
    """For each state the label of its class, if no edge leaves that; otherwise -1."""
    count, labels = connected_components(_graph(sources, targets, size + 1), connection="strong")
    is_left = np.zeros(count, dtype=bool)
    is_left[labels[sources][labels[sources] != labels[targets]]] = True
    return np.where(is_left[labels], -1, labels)[:-1]


def first_of_each(classes: Integers) -> Integers:
    """One state of each closed class."""
    labels, firsts = np.unique(classes, return_index=True)
    return np.sort(firsts[labels >= 0])


def _graph(sources: Integers, targets: Integers, size: int) -> csr_array:
    return csr_array((np.ones(len(sources)), (sources.astype(np.int32), targets.astype(np.int32))), shape=(size, size))
