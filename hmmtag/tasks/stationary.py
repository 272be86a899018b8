"""The share of its time that a model spends in each state, in the long run."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from hmmtag.errors import ModelError, listed
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Floats

_MOST_SOLVED = 3000  # States. Beyond that, factorising may fill the matrix, so iterate first.


def long_run_facts(model: BaseHmm, view: View, damping: float | None) -> dict[str, Any]:
    """What `inspect --stationary --json` prints: each tag's share, and the period.

    With a period above 1, the chain never settles and the shares are averages. A sequence that ends
    is followed by a new one. Under damping, a state that leads to no other leads to all alike.
    """

    def facts(shares: Any, period: int) -> dict[str, Any]:
        by_tag = np.bincount(view.of_state, shares).tolist()
        return {"stationary": dict(zip(view.names, by_tag, strict=True)), "period": period}

    table, states = model.tag_transitions()
    count = len(states)
    transitions = sparse.csr_array(
        (table.values, table.columns, table.offsets), (count + 1, count + 1)
    )
    start = transitions[[count], :count].toarray().ravel()
    start = start / start.sum() if start.any() else np.full(count, 1 / count)
    kept = 1.0 if damping is None else damping
    if not model.has_memory:
        return facts(kept * start + (1 - kept) / count, 1)
    inner, ends = transitions[:count, :count], transitions[:count, [count]].toarray().ravel()
    stuck = inner.sum(1) == 0 if damping is not None else np.zeros(count, np.bool_)
    # Two more states, passed through in no time, keep the matrix sparse: restart and teleport.
    exits = np.column_stack([kept * ends * ~stuck, np.where(stuck, 1, 1 - kept)])
    entries = np.vstack([start, np.full(count, 1 / count)])
    chain = sparse.block_array(
        [[kept * inner, sparse.csr_array(exits)], [sparse.csr_array(entries), None]], format="csr"
    )
    chain.eliminate_zeros()
    members = _closed_class(chain, [model.state_names[state] for state in states])
    closed = chain[members][:, members]
    shares = np.zeros(count + 2)
    shares[members] = np.maximum(_solve(closed), 0)
    by_state = np.bincount(states, shares[:count] / shares[:count].sum(), len(model.states))
    return facts(by_state, _period(closed, members < count))


def _closed_class(chain: Any, names: list[str]) -> Any:
    """The states that the chain, once among them, never leaves."""
    _, classes = csgraph.connected_components(chain, connection="strong")
    sources, targets = chain.nonzero()
    closed = np.setdiff1d(classes, classes[sources][classes[sources] != classes[targets]])
    if len(closed) > 1:
        groups = (np.flatnonzero(classes[: len(names)] == one) for one in closed[:4])
        shown = " and ".join("{" + listed((names[i] for i in group), 5) + "}" for group in groups)
        problem = f"the chain is reducible: it never leaves {shown}"
        remedy = "add --damping 0.85 to join them"
        raise ModelError(f"there is no single stationary distribution, since {problem}", remedy)
    return np.flatnonzero(classes == closed[0])


def _solve(chain: Any) -> Any:
    count = chain.shape[0]
    shares: Floats = np.full(count, 1 / count)
    for _ in range(5000 if count > _MOST_SOLVED else 0):
        shares, old = (shares + shares @ chain) / 2, shares  # Half a step, in case it is periodic.
        if np.abs(shares - old).sum() < 1e-14:
            return shares
    if count == 1:
        return shares
    # With the last state's share fixed at 1, the other balance equations have one solution.
    balance = (sparse.eye_array(count) - chain).T.tocsc()
    return np.append(linalg.spsolve(balance[:-1, :-1], -balance[:-1, [-1]].toarray().ravel()), 1)


def _period(chain: Any, takes_time: Any) -> int:
    """The greatest common divisor of the lengths of all cycles."""
    order, parents = csgraph.breadth_first_order(chain, 0)
    times = np.zeros(len(order), np.int64)
    for state in order[1:]:
        times[state] = times[parents[state]] + takes_time[state]
    sources, targets = chain.nonzero()
    return int(np.gcd.reduce(times[sources] + takes_time[targets] - times[targets]))
