"""The steps for the user's own words and phrases: one token each, with their tags and lemmas."""

from collections.abc import Iterable

import numpy as np

from hmmtag.corpus.lexicons.terms import Term, read_terms
from hmmtag.corpus.parsing.columns import as_text
from hmmtag.errors import HmmtagError, InputError, OptionError, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.tables.constraints import NO_RULE, Constraints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.pipeline.constraints import held, rules_of
from hmmtag.pipeline.fields import Fields, no_such
from hmmtag.text.batch import LEMMA, Batch
from hmmtag.text.strings import or_else
from hmmtag.tokeniser.phrases import Phrases, key_of


class Terms:
    """A tag that several fields have is that of the first, counting from those in `shown`."""

    def __init__(
        self, terms: Iterable[Term], hmm: BaseHmm, shown: Fields = (), path: str | None = None
    ) -> None:
        by_key = _by_key(terms, path)
        views = [hmm.view(name) for name in dict.fromkeys((*shown, *hmm.fields))]
        rule_of_tag, states = {"": NO_RULE}, list[Flags]()
        for term in by_key.values():
            if term.tag in rule_of_tag:
                continue
            view = next((view for view in views if term.tag in view.index), None)
            if view is None:
                raise _error(*no_such("tag", term.tag, views[0]), path, term)
            rule_of_tag[term.tag] = len(states)
            states.append(view.of_state == view.index[term.tag])

        self._allowed = rules_of(states, len(hmm.states))
        self._keys = Vocabulary(Strings.of(by_key))
        self._phrases: Phrases | None = None
        # One more entry in each, which -1 reaches: a word that is no term.
        self._rules = np.array([*(rule_of_tag[x.tag] for x in by_key.values()), NO_RULE], np.int32)
        self._lemmas = Strings.of([*(term.lemma for term in by_key.values()), ""])

    @staticmethod
    def read(path: str, hmm: BaseHmm, shown: Fields = (), encoding: str | None = None) -> "Terms":
        tags = {tag for state in hmm.states for tag in state} - {"_", ""}
        return Terms(read_terms(path, tags, encoding), hmm, shown, path)

    def phrases(self) -> Phrases:
        """Built once there is raw text."""
        self._phrases = self._phrases or Phrases(self._keys.strings().tolist())
        return self._phrases

    def hold(self, batch: Batch) -> Batch:
        """To their tags, which outrank a lexicon's."""
        rules = self._rules[self._keys.find(batch.keys)]
        return batch if (rules == NO_RULE).all() else held(batch, Constraints(self._allowed, rules))

    def put_lemmas(self, batch: Batch) -> Batch:
        given = self._lemmas[self._keys.find(batch.keys)]
        return batch.with_column(LEMMA, or_else(given, as_text(batch.columns[LEMMA])))


def _by_key(terms: Iterable[Term], path: str | None) -> dict[str, Term]:
    """Those in lower case also under a capital, unless that is a term of its own."""
    by_key: dict[str, Term] = {}
    for term in terms:
        key = key_of(term.text)
        if (first := by_key.setdefault(key, term)) is term:
            continue
        for name, old, new in (("tags", first.tag, term.tag), ("lemmas", first.lemma, term.lemma)):
            if old and new and old != new:
                problem = f"{quoted(term.text)} has two {name}, {quoted(old)} and {quoted(new)}"
                raise _error(problem, "keep one, or give none and the model chooses", path, term)
        by_key[key] = (first if first.tag else term)._replace(lemma=first.lemma or term.lemma)

    for key, term in list(by_key.items()):
        if key.islower():
            by_key.setdefault(key[0].title() + key[1:], term)
    return by_key


def _error(problem: str, remedy: str, path: str | None, term: Term) -> HmmtagError:
    if path is None:
        return OptionError(f"in the term {quoted(term.text)}: {problem}", remedy)
    return InputError(problem, remedy, path, term.line)
