"""A tagger from a labelled corpus."""

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.labelled import Labelled
from hmmtag.models.tagger.counts import Tallies, count_path
from hmmtag.models.tagger.guessing import fit_guesser
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings


def train_tagger(corpus: Labelled, settings: Settings) -> Tagger:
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
        guesser=fit_guesser(words, counts, settings.unknown),
        normalisers=Sparse.empty(tags, tags + 2),
    ).normalised()
