"""Plain models from a labelled corpus, by relative frequencies."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from hmmtag.errors import InputError, OptionError
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.chain import Chain, FirstOrderChain
from hmmtag.hmm.plain.contexts import Contexts
from hmmtag.hmm.plain.dense_hmm import hmm_of
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import UNKNOWN, require_room, require_room_for_moves
from hmmtag.hmm.plain.memory_training import count_contexts
from hmmtag.hmm.view import START
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse


@dataclass(frozen=True)
class PlainSettings:
    add: float = 0.0
    add_unk: bool = False
    end: bool = True
    order: int | Literal["auto"] = 1


def move_counts(path: Ints, bounds: Ints, boundary: int, end: bool) -> Sparse:
    """How often each state follows each other. No sequence may be empty."""
    run = np.insert(path, bounds, boundary)
    counts = Sparse.of_cells(run[:-1], run[1:], 1.0, (boundary + 1, boundary + 1))
    return counts if end else counts.where(counts.columns < boundary)


def emission_counts(corpus: Labelled) -> Floats:
    """A row for each word."""
    shape = len(corpus.words), len(corpus.states)
    require_room(*shape)
    return Sparse.of_cells(corpus.word_ids, corpus.state_ids, 1.0, shape).dense()


def _moves(corpus: Labelled, settings: PlainSettings) -> Sparse:
    """Relative frequencies. A state that was never left goes anywhere."""
    boundary = len(corpus.states)
    counts = move_counts(corpus.state_ids, corpus.bounds, boundary, settings.end)
    rows, columns, values = counts.rows, counts.columns, counts.values
    filled = np.arange(boundary + 1) if settings.add else np.flatnonzero(counts.sizes == 0)
    if settings.order == 0:
        rows, filled = np.full_like(rows, boundary), np.array([boundary] * (settings.add > 0), int)
    require_room(len(filled), boundary + 1)
    more_rows, more_columns = (
        grid.ravel() for grid in np.meshgrid(filled, np.arange(boundary + 1))
    )
    # No cell for the empty sequence, unless the start's row is the only one.
    may_end = settings.end & ((more_rows < boundary) | (settings.order == 0))
    exists = (more_columns < boundary) | may_end
    table = Sparse.of_cells(
        np.append(rows, more_rows[exists]),
        np.append(columns, more_columns[exists]),
        np.append(values, np.full(exists.sum(), settings.add or 1.0)),
        (boundary + 1, boundary + 1),
    )
    return table.shares()


def _memory(corpus: Labelled, settings: PlainSettings) -> dict[str, Any]:
    """The model's members for its moves."""
    if settings.order in (0, 1):
        return {"moves": _moves(corpus, settings)}
    if (START,) in corpus.states:
        problem = f"{START} is a state of this corpus, but in a context it stands for the start"
        raise InputError(problem, "remove it: every sequence has a start of its own accord")

    boundary, order = len(corpus.states), None if settings.order == "auto" else settings.order
    pasts, counts = count_contexts(
        corpus.state_ids, corpus.bounds, boundary, order, settings.end, settings.add > 0
    )
    if settings.add:
        table = counts.dense() + settings.add
        table[:, boundary] *= [settings.end and past != (boundary,) for past in pasts]
        counts = Sparse.of_dense(table)
    contexts = Contexts(pasts, counts.shares())
    require_room_for_moves(contexts.lowered_size())
    return {"contexts": contexts, "moves": contexts.first_order()}


def _check(corpus: Labelled, settings: PlainSettings) -> None:
    if not 0 <= settings.add <= 1e9:
        raise OptionError(f"cannot add {settings.add:g} to a count", "give --add 0 or more")
    if settings.add_unk and not settings.add:
        raise OptionError("without --add, the <unk> cell would be 0", "add, say, --add 0.1")
    if len(corpus.fields) > 1:
        raise OptionError("only a tagger learns joint states", "give --tag one field")


def train_hmm(corpus: Labelled, settings: PlainSettings) -> Hmm:
    _check(corpus, settings)
    symbols, counts = corpus.words, emission_counts(corpus)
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
