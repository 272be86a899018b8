"""What a model holds, as plain data for `inspect` to show."""

from typing import Any

import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.errors import InputError, listed, quoted
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import BaseModel, View
from hmmtag.models.plain.chain import Chain
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.plain.markov import END, Markov
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.smoothing import bigram_counts
from hmmtag.strings import lookup_form

START = "<s>"
_TYPICAL = 8

Shares = dict[str, float]


def ranked(names: list[str], indexes: Ints, values: Floats, most: int | None = None) -> Shares:
    order = np.argsort(-values, kind="stable")[:most]
    return {names[indexes[i]]: float(values[i]) for i in order if values[i] > 0}


def transitions(model: BaseModel, view: View) -> dict[str, Shares]:
    """P(next tag | tag), the start's row first. A tagger's are the frequencies of its tag pairs."""
    table, count = model.tag_moves(), len(view.names)
    if isinstance(model, Tagger):
        pairs, label = bigram_counts(model.counts.trigrams), np.append(view.of_state, count)
        table = Sparse.of_cells(
            label[pairs.rows], label[pairs.columns], pairs.values, (count + 1,) * 2
        )
        table = table.with_values(table.values / table.sums()[table.rows])
    rows = [count] if isinstance(model, Chain) and model.order == 0 else [count, *range(count)]
    return {[*view.names, START][row]: ranked([*view.names, END], *table.row(row)) for row in rows}


def typical_words(model: BaseModel, view: View) -> dict[str, Shares]:
    """The likeliest words of each tag, with P(word | tag)."""
    if isinstance(model, Tagger):
        counts, words = model.counts.lexicon, model.words.tolist()
        shape = len(view.names), len(words)
        table = Sparse.of_cells(view.of_state[counts.columns], counts.rows, counts.values, shape)
        table = table.with_values(table.values / table.sums()[table.rows])
    elif isinstance(model, Hmm):
        table, words = Sparse.of_dense(model.emissions.T), model.symbols
    else:
        return {}
    return {name: ranked(words, *table.row(row), _TYPICAL) for row, name in enumerate(view.names)}


def summary(model: BaseModel, view: View) -> dict[str, Any]:
    return {
        "kind": model.kind,
        "fields": model.fields,
        "provenance": model.provenance,
        "vocabulary": len(
            model.words if isinstance(model, Tagger) else getattr(model, "symbols", ())
        ),
        "states": model.state_names,
        "tags": view.names,
        "transitions": transitions(model, view),
        "typical_words": typical_words(model, view),
    }


def word_facts(model: BaseModel, view: View, word: str) -> dict[str, Any]:
    """Why a word gets its tags."""
    if isinstance(model, Tagger):
        return _tagger_facts(model, view, word)
    assert isinstance(model, Markov)
    symbol = int(model.symbol_ids([word])[0])
    if symbol < 0:
        raise InputError(
            f"the model has no symbol {quoted(word)}", f"it knows {listed(model.symbols)}"
        )
    facts = {"word": word, "known": model.symbols[symbol] == word, "symbol": model.symbols[symbol]}
    if isinstance(model, Hmm):
        return facts | {"emissions": ranked(view.names, view.of_state, model.emissions[symbol])}
    row = symbol if isinstance(model, Chain) and model.order else len(model.states)
    return facts | {"after": ranked([*view.names, END], *model.moves.row(row))}


def _tagger_facts(model: Tagger, view: View, word: str) -> dict[str, Any]:
    key, factors = Strings.of([lookup_form(word)]), Factors(model.tables)
    known, labels = int(model.lexicon.words.find(key)[0]), np.arange(len(view.names))

    def by_tag(states: Ints, values: Floats, least: float = 0.0) -> Shares:
        sums = np.bincount(view.of_state[states], values, len(labels))
        return ranked(view.names, labels, np.where(sums > least, sums, 0))

    def beside(table: Sparse, edge: str) -> dict[str, Shares]:
        columns, counts = table.row(known) if known >= 0 else (labels[:0], np.zeros(0))
        tags, others = np.divmod(columns, len(model.states) + 1)
        tags, others = view.of_state[tags], np.append(view.of_state, len(labels))[others]
        grouped = Sparse.of_cells(tags, others, counts, (len(labels), len(labels) + 1))
        names = [*view.names, edge]
        return {view.names[i]: ranked(names, *grouped.row(i), 4) for i in np.unique(tags)}

    every_state = np.arange(len(model.states))
    counts = by_tag(*model.labelled.lexicon.row(known)) if known >= 0 else {}
    return {
        "word": word,
        "known": bool(counts),
        "counts": counts,
        "guess": by_tag(every_state, factors.guess(key)[0], 1e-4),
        "tags": by_tag(every_state, factors.tag_given_word(key)[0], 1e-4),
        "before": beside(model.counts.before, START),
        "after": beside(model.counts.after, END),
        "features": _strongest_features(model, view, key),
    }


def _strongest_features(model: Tagger, view: View, key: Strings) -> list[dict[str, Any]]:
    """What in the spelling speaks most for some plausible tag."""
    if model.settings.unknown != "loglinear":
        return []
    tables = model.tables
    guesser = Guesser(tables.lexicon, tables.feature_names, tables.weights, tables.profiles)
    is_plausible, found = Factors(tables).guess(key)[0] > 0.01, []
    for feature in guesser.features(key, np.zeros(1, np.bool_))[0].tolist():
        states, weights = tables.weights.row(feature)
        states, weights = states[is_plausible[states]], weights[is_plausible[states]]
        meaning = _meaning(model.guesser.names.item(feature), model.state_names)
        if meaning and len(weights) and weights.max() > 0:
            tag = view.names[view.of_state[states[weights.argmax()]]]
            found.append({"feature": meaning, "tag": tag, "weight": float(weights.max())})
    return sorted(found, key=lambda item: -item["weight"])[:_TYPICAL]


_CASES = {"L": "lower case", "C": "capitalised", "I": "capitalised at the start"}
_MEANINGS = {
    "s": "ends in -{text}",
    "p": "begins with {text}-",
    "h": "has the shape {text}",
    "n": "has {number} letters",
    "-": "has a hyphen",
    "d": "has a digit",
    "f": "first part {text}",
    "l": "last part {text}",
    "v": "is {state} in another case",
    "k": "begins like a word that is {state}{plus}",
    "K": "shares {text} letters with a word that is {state}",
    "e": "begins like a word that is {state}, and ends in -{text}",
    "t": "ends in a word that is {state}",
}


def _meaning(name: str, states: list[str]) -> str:
    head, _, text = name.partition("=")
    kind, number = head[:1], head[1:]
    if kind in _CASES:
        return f"{_CASES[kind]}, ends in -{text}" if text else _CASES[kind]
    if kind == "v" and text:
        return ""
    state = states[int(number)] if kind in "vtkKe" else ""
    plus = f", plus -{text}" if text else ""
    return _MEANINGS.get(kind, "").format(text=text, number=number, state=state, plus=plus)
