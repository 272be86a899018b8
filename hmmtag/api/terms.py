"""The argument `terms`, in each of its shapes."""

import os
from collections.abc import Iterable, Mapping

from hmmtag.api.arguments import wrong
from hmmtag.corpus.lexicons.terms import Term
from hmmtag.models.parts import ModelParts
from hmmtag.pipeline.fields import Fields
from hmmtag.pipeline.terms import Terms
from hmmtag.serialising.tables import fit_in_a_cell


def terms_of(value: object, model: ModelParts, shown: Fields = ()) -> Terms | None:
    """From a path, some strings, or a mapping of each to a tag, a tag and a lemma, or None."""
    if value is None:
        return None
    if isinstance(value, str | os.PathLike):
        return Terms.read(os.fsdecode(value), model.hmm, shown)
    if isinstance(value, Mapping):
        return Terms([_term(*pair) for pair in value.items()], model.hmm, shown)
    # A data frame would give the names of its columns.
    if isinstance(value, bytes) or not isinstance(value, Iterable) or hasattr(value, "columns"):
        raise wrong("terms", value, 'a path, strings, or a mapping such as {"New York": "PROPN"}')
    return Terms([_term(text, None) for text in value], model.hmm, shown)


def _term(text: object, given: object) -> Term:
    if not isinstance(text, str) or not text.strip():
        raise wrong("a term", text, "a string that is not blank")
    pair = given if isinstance(given, tuple | list) else (given, None)
    if len(pair) != 2 or not all(x is None or isinstance(x, str) for x in pair):
        raise wrong(f"the value of {text!r:.60}", given, "a tag, a tag and a lemma, or None")
    tag, lemma = (str(x or "") for x in pair)
    if not fit_in_a_cell([lemma]):
        raise wrong(f"the lemma of {text!r:.60}", lemma, "one with no tab or line break")
    return Term(str(text), tag, lemma)
