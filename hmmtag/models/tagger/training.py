"""A tagger from a labelled corpus."""

from dataclasses import replace

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.labelled import Labelled
from hmmtag.models.tagger.counts import Tallies, count_path
from hmmtag.models.tagger.guessing import fit_guesser
from hmmtag.models.tagger.lemmas import LemmaTable
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.splitting.learning import learn_splitting


def train_tagger(corpus: Labelled, settings: Settings) -> Tagger:
    words, tags = Strings.of(corpus.words), len(corpus.states)
    tallies = Tallies(tags)
    tallies.add(count_path(corpus.word_ids, corpus.state_ids, corpus.bounds, tallies.size))
    counts = tallies.counts(len(words))
    tagger = Tagger(
        states=corpus.states,
        fields=corpus.fields,
        provenance=corpus.provenance_under(settings),
        settings=settings,
        words=words,
        labelled=counts,
        guesser=fit_guesser(words, counts, settings.unknown),
        normalisers=Sparse.empty(tags, tags + 2),
    )
    splitting = lemmas = None
    if corpus.written is not None:
        splitting = learn_splitting(corpus.written, tagger.splitters_words())
    if corpus.lemmas is not None:
        lemmas = LemmaTable.of(corpus, tagger.lexicon)
    return replace(tagger.normalised(), splitting=splitting, lemma_table=lemmas)
