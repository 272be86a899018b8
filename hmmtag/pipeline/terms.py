"""The steps for the user's own words and phrases: one token each, with their tags and lemmas."""

from collections.abc import Iterable

from hmmtag.corpus.lexicons.terms import Term, read_terms
from hmmtag.corpus.parsing.token_table import as_text
from hmmtag.errors import HmmtagError, InputError, OptionError, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.kernels.text.strings import Strings
from hmmtag.pipeline.steps import Fields, WordRules, no_such
from hmmtag.text.batch import LEMMA, Batch
from hmmtag.text.strings import or_else
from hmmtag.tokeniser.phrases import Phrases, key_of


class Terms(WordRules):
    """A tag that several fields have is that of the first, counting from those in `shown`."""

    def __init__(
        self, terms: Iterable[Term], hmm: BaseHmm, shown: Fields = (), path: str | None = None
    ) -> None:
        by_key = _by_key(terms, path)
        views = [hmm.view(name) for name in dict.fromkeys((*shown, *hmm.fields))]
        for term in by_key.values():
            if term.tag and not any(term.tag in view.index for view in views):
                raise _error(*no_such("tag", term.tag, views[0]), path, term)
        super().__init__({key: frozenset({x.tag} - {""}) for key, x in by_key.items()}, views)
        self._phrases: Phrases | None = None
        # One more entry, which -1 reaches: a word that is no term.
        self._lemmas = Strings.of([*(term.lemma for term in by_key.values()), ""])

    @staticmethod
    def read(path: str, hmm: BaseHmm, shown: Fields = (), encoding: str | None = None) -> "Terms":
        tags = {tag for state in hmm.states for tag in state} - {"_", ""}
        return Terms(read_terms(path, tags, encoding), hmm, shown, path)

    def phrases(self) -> Phrases:
        """Built once there is raw text."""
        self._phrases = self._phrases or Phrases(self.words.strings().tolist())
        return self._phrases

    def put_lemmas(self, batch: Batch) -> Batch:
        given = self._lemmas[self.words.find(batch.keys)]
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
