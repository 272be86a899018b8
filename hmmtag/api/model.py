"""A model, as programs see it."""

import sys
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hmmtag.api import arguments
from hmmtag.api.old_pickles import completed, register_old_paths
from hmmtag.corpus.documents.values import encodable
from hmmtag.errors import InputError
from hmmtag.files import StrPath
from hmmtag.hmm.view import View
from hmmtag.kernels.text.pairs import as_lists, pair_up
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.file import encode_model, save_model
from hmmtag.models.parts import ModelParts
from hmmtag.models.storage import load_model, open_model
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.steps import decoding_caveat
from hmmtag.tasks.decoding import Questions, check_path_count, explain
from hmmtag.text.batch import FEATS, LEMMA, Batch

Gold = Iterable[Sequence[tuple[str, str]]]

SENTENCES_AT_ONCE = 1000
# Best paths need little memory, unlike posteriors, and come quicker in larger groups.
_BEST_PATHS_AT_ONCE = 8000

register_old_paths()


@dataclass(frozen=True)
class Decoding:
    """How a model tags one sequence. Logs are natural, and minus infinity for the impossible."""

    words: list[str]
    tags: list[str]
    log_joint: float
    log_likelihood: float
    posterior_tags: list[str]
    posterior_log_joint: float
    posteriors: list[dict[str, float]]
    nbest: list[tuple[list[str], float]]
    # With silent states, and the state after the last emitting arc. Otherwise the same as `tags`.
    path: list[str] = field(default_factory=list, compare=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"path": list(state["tags"])} | state)  # The first release had none.


@dataclass(frozen=True, slots=True)
class Word:
    """A word of raw text. `start` and `end` are its token's, which several words may share."""

    text: str
    tag: str
    lemma: str | None
    start: int
    end: int
    feats: str | None = None  # As in CoNLL-U: "Number=Plur|Person=3", or "_" for none.

    def __setstate__(self, state: list[Any]) -> None:
        Word.__init__(self, *state)  # The second release pickled no `feats`.


class Model:
    """A tagger, a plain HMM or a chain. Get one from `load`, `train` or `em`.

    It can be pickled, shared between threads, and used wherever NLTK wants a tagger.
    """

    __module__ = "hmmtag"  # Its public path is the only one that a pickle may name.

    def __init__(self, inner: ModelParts) -> None:
        self._inner = inner
        self._register()

    def __getstate__(self) -> dict[str, Any]:
        """The model's JSON, which every later release reads."""
        state = vars(self) | {"_json": encode_model(self._inner), "_warnings": self.warnings}
        del state["_inner"]
        state.pop("_last_tagged", None)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        own = vars(self)
        own.update(state)
        if "_json" in own:
            inner = open_model(own.pop("_json"))
            self._inner = replace(inner, hmm=replace(inner.hmm, warnings=own.pop("_warnings")))
        else:  # The first release pickled `_inner` itself.
            self._inner = ModelParts(completed(own["_inner"]))
        self._register()

    def __repr__(self) -> str:
        return f"<hmmtag.Model: {self.kind}, {len(self._inner.hmm.states)} states>"

    @property
    def kind(self) -> str:
        return self._inner.hmm.kind

    @property
    def fields(self) -> tuple[str, ...]:
        return self._inner.hmm.fields

    @property
    def tags(self) -> list[str]:
        """Those of the first field."""
        return list(self._inner.hmm.view().names)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was mended on loading, such as a row that did not quite sum to 1."""
        return self._inner.hmm.warnings

    def _view(self, field: str | None) -> View:
        return self._inner.hmm.view(*arguments.fields("field", field) or ())

    def tag(
        self,
        words: Iterable[str] | None = None,
        *,
        field: str | None = None,
        posterior: bool = False,
        review: bool = False,
        tokens: Iterable[str] | None = None,
    ) -> list[tuple[str, str]]:
        """Each word with its tag. `tokens` is NLTK's name for `words`."""
        given = [x for x in (words, tokens) if x is not None]
        if len(given) != 1:
            raise TypeError("expected one list of words, as words or as tokens")
        return self.tag_sents(given, field=field, posterior=posterior, review=review)[0]

    def tag_sents(
        self,
        sentences: Iterable[Iterable[str]],
        *,
        field: str | None = None,
        posterior: bool = False,
        review: bool = False,
    ) -> list[list[tuple[str, str]]]:
        """`tag` for many sentences, and much faster than calling it on each."""
        view, labels = self._view(field), [np.zeros(0, np.int32)]
        pipeline = Pipeline(self._inner, **arguments.flags(posterior=posterior, review=review))
        lists = as_lists(sentences)
        at_once = SENTENCES_AT_ONCE if posterior or review else _BEST_PATHS_AT_ONCE
        for start in range(0, len(lists), at_once):
            batch = pipeline.run_or_raise(Batch.of(lists[start : start + at_once]), {"tag": view})
            assert batch.labels is not None
            labels.append(batch.labels)
        return pair_up(lists, np.concatenate(labels, dtype=np.int32), view.names)

    def annotate(
        self,
        text: str,
        *,
        field: str | None = None,
        lemmas: bool = False,
        review: bool = False,
        feats: bool = False,
    ) -> list[list[Word]]:
        """The sentences of raw text, split as the model's treebank would have it."""
        if not isinstance(text, str):
            raise TypeError(f"expected a string, not {text!r:.40}; for a list of words, use tag")
        pipeline = Pipeline(
            self._inner, **arguments.flags(lemmas=lemmas, feats=feats, review=review)
        )
        texts = Strings.of([encodable(text)])
        batch = pipeline.run_or_raise(Batch.of_texts(texts), {"tag": self._view(field)})

        starts, ends = (places.tolist() for places in batch.character_spans())
        forms = [
            text[start:end] if len(form) == end - start and "\ufffd" in form else form
            for form, start, end in zip(batch.words.tolist(), starts, ends, strict=True)
        ]
        found = {name: column.tolist() for name, column in batch.columns.items()}
        lemma_list, feats_list = (found.get(name, [None] * len(forms)) for name in (LEMMA, FEATS))
        words = list(map(Word, forms, batch.one_tag.tolist(), lemma_list, starts, ends, feats_list))
        return [words[span] for span in batch.spans()]

    def table(
        self,
        texts: Iterable[str | None],
        *,
        ids: Iterable[object] | None = None,
        lemmas: bool = False,
        feats: bool = False,
        review: bool = False,
        confidence: bool = False,
        only: str | Iterable[str] | None = None,
        terms: Any = None,
        jobs: int | None = None,
    ) -> dict[str, list[Any]]:
        """The token table of raw texts, by column, as pandas, Polars and Arrow take it."""
        from hmmtag.api.table import table_of, terms_of

        flags = arguments.flags(lemmas=lemmas, feats=feats, review=review, confidence=confidence)
        tags = [] if only is None else arguments.tags("only", only)
        pipeline = Pipeline(self._inner, only=tags, terms=terms_of(terms, self._inner), **flags)
        return table_of(pipeline, texts, ids, jobs)

    def decode(self, words: Iterable[str], *, field: str | None = None, nbest: int = 1) -> Decoding:
        """The best paths, the posteriors and the likelihood of one sequence."""
        nbest = arguments.whole("nbest", nbest)
        check_path_count(nbest)
        asked = Questions(self._view(field), posterior=True, nbest=nbest)
        batch = Batch.of([words])
        if caveat := decoding_caveat(batch, self._inner):
            warnings.warn(caveat, stacklevel=2)
        explained = next(explain(self._inner.hmm, batch, asked), None)
        if explained is None:
            raise InputError("there are no words to decode", "give a list of one or more")
        if isinstance(explained, InputError):
            raise explained
        assert explained.posterior_labels is not None
        path, log_joint, visits = explained.route
        return Decoding(
            explained.words.tolist(),
            explained.tags(path),
            log_joint,
            explained.log_likelihood,
            explained.view.strings(explained.posterior_labels).tolist(),
            explained.posterior_log_joint,
            explained.distributions(0, len(explained.words)),
            [(explained.tags(x.states), x.log_joint) for x in explained.nbest or ()],
            explained.tags(path if visits is None else visits),
        )

    def save(self, path: StrPath) -> None:
        save_model(self._inner, path)

    # The rest of what NLTK asks of a tagger. NLTK itself is imported only to score.

    backoff = None  # As a backoff it has an answer for every word, so it needs none of its own.
    _last_tagged: tuple[list[str], list[str]] = [], []

    @classmethod
    def _register(cls) -> None:
        """So that `isinstance(model, TaggerI)` holds, in a program that has imported NLTK."""
        if interface := getattr(sys.modules.get("nltk.tag.api"), "TaggerI", None):
            interface.register(cls)

    @property
    def _taggers(self) -> list["Model"]:
        return [self]

    def choose_tag(self, tokens: Sequence[str], index: int, history: Sequence[str]) -> str:
        """One word's tag on the best path of its sentence, whatever was chosen before it."""
        words, tags = self._last_tagged  # NLTK asks once for each word.
        if words != list(tokens):
            words, tags = list(tokens), [tag for _, tag in self.tag(tokens)]
            self._last_tagged = words, tags
        return tags[index]

    def tag_one(self, tokens: Sequence[str], index: int, history: Sequence[str]) -> str:
        return self.choose_tag(tokens, index, history)

    def _scored(self, measure: str, gold: Gold, *options: Any) -> Any:
        from nltk.tag.api import TaggerI

        from hmmtag.evaluation.scoring import fields_holding

        self._register()
        sentences = [[(word, tag) for word, tag in sentence] for sentence in gold]
        tags = Strings.of(str(tag) for sentence in sentences for _, tag in sentence)
        field = fields_holding(self._inner.hmm, Batch.of([]).with_tags({"tag": tags}), None)[0]
        tag_sents = partial(self.tag_sents, field=field)
        methods = {"tag": staticmethod(self.tag), "tag_sents": staticmethod(tag_sents)}
        scorer = type("Scorer", (TaggerI,), methods)()
        return getattr(scorer, measure)(sentences, *options)

    def accuracy(self, gold: Gold) -> float:
        """The share of words that get their gold tag."""
        return float(self._scored("accuracy", gold))

    def evaluate(self, gold: Gold) -> float:
        """NLTK's older name for `accuracy`."""
        return self.accuracy(gold)

    def confusion(self, gold: Gold) -> Any:
        """An `nltk.ConfusionMatrix`."""
        return self._scored("confusion", gold)

    def precision(self, gold: Gold) -> dict[str, float]:
        return dict(self._scored("precision", gold))

    def recall(self, gold: Gold) -> dict[str, float]:
        return dict(self._scored("recall", gold))

    def f_measure(self, gold: Gold, alpha: float = 0.5) -> dict[str, float]:
        return dict(self._scored("f_measure", gold, alpha))

    def evaluate_per_tag(
        self,
        gold: Gold,
        alpha: float = 0.5,
        truncate: int | None = None,
        sort_by_count: bool = False,
    ) -> str:
        """A table of those three."""
        return str(self._scored("evaluate_per_tag", gold, alpha, truncate, sort_by_count))


def load(path: StrPath | None = None) -> Model:
    """The model in a file; by default `$HMMTAG_MODEL`, or else the bundled English one.

    A name such as `ud:fr` fetches that treebank and trains on it, the first time.
    """
    return Model(load_model(path))
