"""Turns fitted scikit-learn trees into the plain arrays that solving reads."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from portfolio.learning.runs.dataset import Floats, Indices
from portfolio.solving.selector.forest import Forest

_NODE = np.dtype([("feature", "<i4"), ("threshold", "<f4"), ("link", "<i4"), ("gain", "<f4")])
_ENTRY = np.dtype([("index", "<i4"), ("value", "<f4")])

Leaves = tuple[Indices, Indices, Floats]
"""The entries of a tree's leaves: the node, the index and the value of each."""


def leaves_of(tree: Any) -> Indices:
    return np.flatnonzero(tree.tree_.children_left < 0)


def dense_leaves(tree: Any, indices: Sequence[int], values: Floats) -> Leaves:
    """Gives each leaf the same indices. `values` has a row for each node."""
    leaves = leaves_of(tree)
    return np.repeat(leaves, len(indices)), np.tile(indices, len(leaves)), values[leaves].ravel()


def export_forest(trees: Iterable[tuple[Any, Leaves]], features: int, width: int) -> Forest:
    roots, all_nodes, all_entries = [], [], []
    node_count = entry_count = 0
    for tree, (owners, indices, values) in trees:
        order = np.argsort(owners, kind="stable")
        entries = np.empty(len(order), _ENTRY)
        entries["index"], entries["value"] = indices[order], values[order]
        nodes = _nodes(tree.tree_, owners, node_count, entry_count)
        roots.append(node_count)
        all_nodes.append(nodes.tobytes())
        all_entries.append(entries.tobytes())
        node_count += len(nodes)
        entry_count += len(entries)
    packed_roots = np.array(roots, "<i4").tobytes()
    return Forest(packed_roots, b"".join(all_nodes), b"".join(all_entries), features, width)


def _nodes(tree: Any, owners: Indices, first_node: int, first_entry: int) -> Any:
    """scikit-learn numbers nodes depth first, so a left child always follows its parent."""
    left, right = tree.children_left, tree.children_right
    is_leaf = left < 0
    counts = np.bincount(owners, minlength=tree.node_count)
    impurity = tree.impurity * tree.weighted_n_node_samples
    # It compares 32-bit values with 64-bit thresholds; rounding down keeps every outcome.
    rounded = tree.threshold.astype(np.float32)
    below = np.nextafter(rounded, np.float32(-np.inf))
    nodes = np.empty(tree.node_count, _NODE)
    nodes["feature"] = np.where(is_leaf, -1 - counts, tree.feature)
    nodes["threshold"] = np.where(rounded > tree.threshold, below, rounded)
    nodes["link"] = np.where(is_leaf, first_entry + counts.cumsum() - counts, first_node + right)
    nodes["gain"] = np.where(is_leaf, 0, impurity - impurity[left] - impurity[right])
    return nodes
