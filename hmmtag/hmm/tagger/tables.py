"""What the tagger hands to its kernels."""

from typing import NamedTuple

from hmmtag.hmm.tagger import settings
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.hmm.tagger.smoothing import Transitions
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.clauses import Clauses
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.tagger.softmax import Parts
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary


class GuesserWeights(NamedTuple):
    """As `hmmtag.kernels.tagger.guesser.Guesser` takes them."""

    names: Strings
    weights: Sparse
    profiles: Sparse
    suffix_backoff: float = 0.0
    parts: Parts | None = None
    dictionary: Dictionary = NO_DICTIONARY


class Tables(NamedTuple):
    lexicon: Lexicon
    counts: Sparse
    before: Sparse
    after: Sparse
    transitions: Transitions
    # Z(x, y): a row for each y, a column for x, and a last column for every x without its own.
    normalisers: Sparse
    feature_names: Vocabulary
    guesser: GuesserWeights
    characters: Characters
    guess_weight: float
    use_context: bool
    heed_case: bool
    threshold: float
    most_candidates: int
    too_seldom: float  # What was seen no more often than this gets no probabilities of its own.
    cache_bytes: int
    context_backoff: float
    short_line: int
    capital_share: float
    clauses: Clauses | None
    doubt_of_case: float = settings.DOUBT_OF_CASE
    # Known words' candidates, worked out already.
    prepared: tuple[Ints, Ints, Floats] | None = None
