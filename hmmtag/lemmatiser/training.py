"""Learns a lemmatiser from a treebank, and perhaps from a dictionary too."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import Analysis
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.beginnings_training import train_bases
from hmmtag.lemmatiser.context import train_rivals
from hmmtag.lemmatiser.dictionary import table_with_dictionary
from hmmtag.lemmatiser.table import LemmaTable
from hmmtag.lemmatiser.treebank import TreebankLemmas


def train_lemmatiser(corpus: Labelled, tagger: Tagger, analyses: Sequence[Analysis]) -> LemmaTable:
    """`analyses` are the lemmas of the tagger's dictionary, if it gave any."""
    corpus = _without_fragments(corpus)
    treebank = TreebankLemmas.of(corpus)
    if tagger.guesser.dictionary:
        table = table_with_dictionary(treebank, tagger, analyses)
    else:
        table = treebank.table(tagger.lexicon)
    bases = train_bases(corpus, treebank, tagger, table, bool(analyses))
    return table._replace(rivals=train_rivals(corpus, tagger), bases=bases)


def _without_fragments(corpus: Labelled) -> Labelled:
    """Where a writer split a word, as in "over priced", a treebank gives the first piece the lemma
    of the whole and the others none. That is no lemma of "over"."""
    assert corpus.lemmas is not None
    names, ids = corpus.lemmas
    is_before_blank = np.append(ids[1:] < 0, False)
    is_before_blank[corpus.bounds[1:] - 1] = False
    growth = names.sizes[ids] - Strings.of(corpus.words).sizes[corpus.word_ids]
    kept = np.where(is_before_blank & (growth > 1), -1, ids)
    return replace(corpus, lemmas=corpus.lemmas._replace(ids=kept)) if kept.max() >= 0 else corpus
