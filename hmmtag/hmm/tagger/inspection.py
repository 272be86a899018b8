"""Why the tagger gives a word its tags."""

from typing import Any

import numpy as np

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.tagger.tables import GuesserWeights, Tables
from hmmtag.hmm.view import END, START, Shares, View, ranked
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.tagger.guesser import Guesser
from hmmtag.kernels.text.strings import Strings

_MOST_FEATURES = 8


def word_facts(
    model: BaseHmm, tables: Tables, view: View, key: Strings, is_loglinear: bool
) -> dict[str, Any]:
    factors, dictionary = Factors(tables), tables.guesser.dictionary
    known, labels = int(tables.lexicon.words.find(key)[0]), np.arange(len(view.names))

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
    counts = by_tag(*tables.lexicon.labelled.row(known)) if known >= 0 else {}
    facts = {
        "known": bool(counts),
        "counts": counts,
        "guess": by_tag(every_state, factors.guess(key)[0], 1e-4),
        "tags": by_tag(every_state, factors.guess(key, with_counts=True)[0], 1e-4),
        "before": beside(tables.before, START),
        "after": beside(tables.after, END),
        "features": _strongest_features(model, tables, view, key) if is_loglinear else [],
    }
    if dictionary:
        facts["dictionary"] = dictionary.classes_of(key, tables.lexicon)
    return facts


def _strongest_features(
    model: BaseHmm, tables: Tables, view: View, key: Strings
) -> list[dict[str, Any]]:
    """What in the spelling speaks most for some plausible tag."""
    guesser = Guesser(tables.lexicon, tables.characters, tables.feature_names, tables.guesser)
    plausible, found = np.flatnonzero(Factors(tables).guess(key)[0] > 0.01), []
    # A feature may name a state or, in a joint model, a tag of the first field.
    names, classes = model.state_names + model.view().names, tables.guesser.dictionary.meanings()
    for feature in guesser.features(key, np.zeros(1, np.bool_))[0].tolist():
        weights = _weights_by_state(tables.guesser, feature)[plausible]
        meaning = _meaning(tables.guesser.names.item(feature), names, classes)
        if meaning and len(weights) and weights.max() > 0:
            tag = view.names[view.of_state[plausible[weights.argmax()]]]
            found.append({"feature": meaning, "tag": tag, "weight": round(weights.max().item(), 2)})
    return sorted(found, key=lambda item: -item["weight"])[:_MOST_FEATURES]


def _weights_by_state(guesser: GuesserWeights, feature: int) -> Floats:
    columns, values = guesser.weights.row(feature)
    weights, parts = np.zeros(guesser.weights.width), guesser.parts
    weights[columns] = values
    if parts is None:
        return weights
    shared = parts.shared.with_values(weights[parts.shared.columns]).sums()
    weights[: parts.states] += weights[parts.states + parts.group_of] + shared
    return weights[: parts.states]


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
    "F": "its first part alone is {state}",
    "M": "its last part alone is {state}",
    "v": "is {state} in another case",
    "k": "begins like a word that is {state}{plus}",
    "K": "shares {text} letters with a word that is {state}",
    "e": "begins like a word that is {state}, and ends in -{text}",
    "D": "is in the dictionary",
    "U": "is not in the dictionary",
    "S": "has just its set of classes in the dictionary",
    "t": "ends in a word that is {state}",
}


def _meaning(name: str, states: list[str], classes: list[str]) -> str:
    head, _, text = name.partition("=")
    kind, number = head[:1], head[1:]
    if kind in _CASES:
        return f"{_CASES[kind]}, ends in -{text}" if text else _CASES[kind]
    if kind in "vcD" and text:  # The same again, with the word's case.
        return ""
    if kind == "c":
        return f"the dictionary has it as {classes[int(number)]}"
    state = states[int(number)] if kind in "vtkKeFM" else ""
    plus = f", plus -{text}" if text else ""
    return _MEANINGS.get(kind, "").format(text=text, number=number, state=state, plus=plus)
