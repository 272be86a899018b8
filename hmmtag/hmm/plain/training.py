"""Plain models from a labelled corpus, by relative frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from hmmtag.errors import InputError, OptionError
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.chain import Chain, FirstOrderChain
from hmmtag.hmm.plain.contexts import MAX_ORDER, Contexts, Past
from hmmtag.hmm.plain.hmm import Hmm, hmm_of
from hmmtag.hmm.plain.markov import UNKNOWN, require_room, require_room_for_transitions
from hmmtag.hmm.view import START
from hmmtag.kernels.arrays import Flags, Floats, Ints, numbered
from hmmtag.kernels.tables.sparse import Sparse

_FEWEST_USES = 5  # A rarer context could hardly pay for its row, so no longer one is looked for.


@dataclass(frozen=True)
class PlainSettings:
    add: float = 0.0
    add_unk: bool = False
    end: bool = True
    order: int | Literal["auto"] = 1


def transition_counts(path: Ints, bounds: Ints, boundary: int, end: bool) -> Sparse:
    """How often each state follows each other. No sequence may be empty."""
    run = np.insert(path, bounds, boundary)
    counts = Sparse.of_cells(run[:-1], run[1:], 1.0, (boundary + 1, boundary + 1))
    return counts if end else counts.where(counts.columns < boundary)


def _first_order(corpus: Labelled, settings: PlainSettings) -> Sparse:
    """Relative frequencies. A state that was never left goes anywhere."""
    boundary = len(corpus.states)
    counts = transition_counts(corpus.state_ids, corpus.bounds, boundary, settings.end)
    rows, columns, values = counts.cells
    filled = np.arange(boundary + 1) if settings.add else np.flatnonzero(counts.sizes == 0)
    if settings.order == 0:
        rows, filled = np.full_like(rows, boundary), np.array([boundary] * (settings.add > 0), int)
    require_room(len(filled), boundary + 1)
    # No cell for the empty sequence, unless the start's row is the only one.
    ending = filled[settings.end & ((filled < boundary) | (settings.order == 0))]
    added = settings.add or 1.0
    to_states, to_end = (filled[:, None], np.arange(boundary), added), (ending, boundary, added)
    return Sparse.of_blocks(counts.shape, (rows, columns, values), to_states, to_end).shares()


def _memory(corpus: Labelled, settings: PlainSettings) -> dict[str, Any]:
    """The model's members for its transitions."""
    if settings.order in (0, 1):
        return {"transitions": _first_order(corpus, settings)}
    if (START,) in corpus.states:
        problem = f"{START} is a state of this corpus, but in a context it stands for the start"
        raise InputError(problem, "remove it: every sequence has a start of its own accord")

    boundary, order = len(corpus.states), None if settings.order == "auto" else settings.order
    pasts, counts = _count_contexts(
        corpus.state_ids, corpus.bounds, boundary, order, settings.end, settings.add > 0
    )
    if settings.add:
        table = counts.dense() + settings.add
        table[:, boundary] *= [settings.end and past != (boundary,) for past in pasts]
        counts = Sparse.of_dense(table)
    contexts = Contexts(pasts, counts.shares())
    require_room_for_transitions(contexts.lowered_size())
    return {"contexts": contexts, "transitions": contexts.first_order()}


def _check(corpus: Labelled, settings: PlainSettings) -> None:
    if not 0 <= settings.add <= 1e9:
        raise OptionError(f"cannot add {settings.add:g} to a count", "give --add 0 or more")
    if settings.add_unk and not settings.add:
        raise OptionError("without --add, the <unk> cell would be 0", "add, say, --add 0.1")
    if len(corpus.fields) > 1:
        raise OptionError("only a tagger learns joint states", "give --tag one field")


def train_hmm(corpus: Labelled, settings: PlainSettings) -> Hmm:
    _check(corpus, settings)
    symbols, shape = corpus.words, (len(corpus.words), len(corpus.states))
    require_room(*shape)
    counts = Sparse.of_cells(corpus.word_ids, corpus.state_ids, 1.0, shape).dense()
    if settings.add_unk and UNKNOWN not in symbols:
        symbols, counts = [*symbols, UNKNOWN], np.vstack([counts, np.zeros(len(corpus.states))])
    counts += settings.add
    return hmm_of(
        states=corpus.states,
        fields=corpus.fields,
        provenance=corpus.provenance_under(settings),
        symbols=symbols,
        emissions=counts / counts.sum(0),
        **_memory(corpus, settings),
    )


def train_chain(corpus: Labelled, settings: PlainSettings) -> Chain:
    _check(corpus, settings)
    if settings.add_unk and UNKNOWN not in corpus.words:
        words, states = [*corpus.words, UNKNOWN], [*corpus.states, (UNKNOWN,)]
        corpus = replace(corpus, words=words, states=states)
    members: dict[str, Any] = _memory(corpus, settings) | {
        "states": corpus.states,
        "provenance": corpus.provenance_under(settings),
        "symbols": corpus.words,
    }
    if "contexts" in members:
        return Chain(**members)
    return FirstOrderChain(order=int(settings.order), **members)


class _Level(NamedTuple):
    """The contexts of one length."""

    pasts: Ints  # A row for each.
    parents: Ints  # Each one's number without its oldest state, in the level before.
    counts: Sparse  # Of what follows each.


def _count_contexts(
    path: Ints, bounds: Ints, boundary: int, order: int | None, end: bool, fills: bool
) -> Contexts:
    """All up to that length, or without one those that matter. The rows hold counts.

    `fills` says that every cell is going to be above 0, so that too many can be refused early.
    """
    pasts, tables, cells = list[Past](), list[Sparse](), 0
    levels = _levels(path, bounds, boundary, end, _FEWEST_USES if order is None else 1)
    judge = _Judge(len(path))
    for length, level in enumerate(levels):
        is_kept = level.counts.sizes > 0 if order is not None else judge.worth_keeping(level)
        pasts += map(tuple, level.pasts[is_kept].tolist())
        tables.append(level.counts.take(np.flatnonzero(is_kept)))
        cells += tables[-1].height * boundary if fills else len(tables[-1].values)
        require_room_for_transitions(cells)
        if length == (MAX_ORDER if order is None else order):
            break
    return Contexts(pasts, Sparse.stacked(tables))


def _levels(path: Ints, bounds: Ints, boundary: int, end: bool, fewest: int) -> Iterator[_Level]:
    run, size = np.insert(path, bounds, boundary).astype(np.int64), boundary + 1
    places = np.arange(1, len(run))  # Of what is to be predicted.
    places = places if end else places[run[1:] < boundary]
    context_of, pasts = np.zeros(len(places), np.int64), np.zeros((1, 0), np.int64)
    parents = np.zeros(1, np.int64)

    while len(places):
        counts = Sparse.of_cells(context_of, run[places], 1.0, (len(pasts), size))
        yield _Level(pasts, parents, counts)

        goes_on = (counts.sums() >= fewest) & ~(pasts[:, :1] == boundary).any(1)
        places, context_of = places[goes_on[context_of]], context_of[goes_on[context_of]]
        keys = context_of * size + run[places - 1 - pasts.shape[1]]
        keys, context_of = numbered(keys, len(pasts) * size)
        parents, oldest = np.divmod(keys, size)
        pasts = np.column_stack([oldest, pasts[parents]])


class _Judge:
    """Keeps a context if it beats its longest kept ending by more than BIC charges for its row."""

    def __init__(self, symbols: int) -> None:
        self._price = np.log(max(symbols, 2)) / 2  # Of one parameter.
        self._kept: Sparse | None = None
        self._row_in_use = np.zeros(1, np.int64)  # For each context of the last level.

    def worth_keeping(self, level: _Level) -> Flags:
        counts, shares = level.counts, level.counts.shares()
        if self._kept is None:
            self._kept = shares
            return np.ones(1, np.bool_)

        rows = self._row_in_use[level.parents]
        ratios: Floats = shares.values / self._kept.at(rows[counts.rows], counts.columns)
        gains = counts.with_values(counts.values * np.log(ratios)).sums()
        # Among so many long contexts some gain by chance, so each also pays for being named.
        naming = level.pasts.shape[1] * np.log(counts.width)
        is_kept: Flags = gains > self._price * (counts.sizes + 1) + naming

        rows[is_kept] = self._kept.height + np.arange(is_kept.sum())
        self._kept = Sparse.stacked([self._kept, shares.take(np.flatnonzero(is_kept))])
        self._row_in_use = rows
        return is_kept
