"""What a model holds, as plain data for `inspect` to show."""

from typing import Any

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import Shares, View, ranked

_TYPICAL = 8


def summary(model: BaseHmm, view: View) -> dict[str, Any]:
    return {
        "kind": model.kind,
        "fields": model.fields,
        "provenance": model.provenance,
        "vocabulary": len(model.known_words),
        "states": model.state_names,
        "tags": view.names,
        "transitions": model.transitions(view),
        "typical_words": _typical_words(model, view),
        **model.structure(),
    }


def _typical_words(model: BaseHmm, view: View) -> dict[str, Shares]:
    """The likeliest words of each tag, with P(word | tag)."""
    emissions = model.emissions_by_tag(view)
    if emissions is None:
        return {}
    table, words = emissions
    return {name: ranked(words, *table.row(row), _TYPICAL) for row, name in enumerate(view.names)}
