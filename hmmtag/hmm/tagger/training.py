"""A tagger's HMM from a labelled corpus."""

import msgspec
import numpy as np

from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.counts import Tallies, count_path
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary, WordClasses
from hmmtag.hmm.tagger.guessing import fit_guesser
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import Constants, Settings
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings


def dictionary_for(corpus: Labelled, listed: WordClasses | None) -> Dictionary:
    """Of the listed words and their classes. The corpus shows how its language lowers capitals."""
    if not listed:
        return NO_DICTIONARY
    once_each = Sparse.of_dense(np.ones((len(corpus.words), 1)))
    return NO_DICTIONARY.with_words(listed, Lexicon(Strings.of(corpus.words), once_each))


def _with_capital_share(constants: Constants, corpus: Labelled) -> Constants:
    """Where few words have a capital, a sentence without one is no sign that any were lost.

    Those few tend to be foreign, so every new word in such a sentence would look a little foreign.
    """
    capitals = sum(word[:1].isupper() for word in corpus.words)
    cased = capitals + sum(word[:1].islower() for word in corpus.words)
    share = round((capitals + 1) / (cased + 1), 2)
    return msgspec.structs.replace(constants, capital_share=min(constants.capital_share, share))


def train_tagger(
    corpus: Labelled, settings: Settings, dictionary: Dictionary, constants: Constants
) -> Tagger:
    words, tags = Strings.of(corpus.words), len(corpus.states)
    tallies = Tallies(tags)
    tallies.add(count_path(corpus.word_ids, corpus.state_ids, corpus.bounds, tallies.size))
    counts = tallies.counts(len(words))
    return Tagger(
        states=corpus.states,
        fields=corpus.fields,
        provenance=corpus.provenance_under(settings),
        settings=settings,
        constants=_with_capital_share(constants, corpus),
        words=words,
        labelled=counts,
        guesser=fit_guesser(words, counts, corpus.states, settings.unknown, constants, dictionary),
        normalisers=Sparse.empty(tags, tags + 2),
    ).normalised()
