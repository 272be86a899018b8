"""A tagger from a labelled corpus."""

from dataclasses import replace
from functools import partial

import numpy as np

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.deferred import Deferred
from hmmtag.models.labelled import Labelled
from hmmtag.models.tagger.counts import Tallies, count_path
from hmmtag.models.tagger.dictionary import NO_DICTIONARY, Dictionary, WordClasses
from hmmtag.models.tagger.guessing import fit_guesser
from hmmtag.models.tagger.lemmas import LemmaTable
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.tokeniser.training import train_tokeniser


def train_tagger(
    corpus: Labelled, settings: Settings, listed: WordClasses | None = None, review: bool = False
) -> Tagger:
    """`listed` has the words of a dictionary, with their classes."""
    dictionary = NO_DICTIONARY
    if listed:
        words = Strings.of(corpus.words)
        once_each = Sparse.of_dense(np.ones((len(words), 1)))
        dictionary = dictionary.with_words(listed, Lexicon(words, once_each))
    train = partial(_train_hmm, settings=settings, dictionary=dictionary)
    tagger = train(corpus)
    if listed:
        tagger.provenance["dictionary"] = {"words": len(listed)}

    splitting = lemmas = learnt_review = None
    if corpus.written is not None:
        splitting = Deferred.of(train_tokeniser(corpus.written, tagger.tokenisers_words()))
    if corpus.lemmas is not None:
        lemmas = Deferred.of(LemmaTable.of(corpus, tagger.lexicon))
    if review:
        from hmmtag.models.tagger.review_training import learn_review

        learnt_review = Deferred.of(learn_review(tagger, corpus, train))
        tagger.provenance["options"]["review"] = True
    return replace(tagger, splitting=splitting, lemma_table=lemmas, review=learnt_review)


def _train_hmm(corpus: Labelled, settings: Settings, dictionary: Dictionary) -> Tagger:
    words, tags = Strings.of(corpus.words), len(corpus.states)
    tallies = Tallies(tags)
    tallies.add(count_path(corpus.word_ids, corpus.state_ids, corpus.bounds, tallies.size))
    counts = tallies.counts(len(words))
    return Tagger(
        states=corpus.states,
        fields=corpus.fields,
        provenance=corpus.provenance_under(settings),
        settings=settings,
        words=words,
        labelled=counts,
        guesser=fit_guesser(words, counts, corpus.states, settings.unknown, dictionary),
        normalisers=Sparse.empty(tags, tags + 2),
    ).normalised()
