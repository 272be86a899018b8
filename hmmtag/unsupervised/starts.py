"""Starting HMMs for text with no tags at all: from a dictionary, from clusters or at random."""

from collections import Counter

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.errors import InputError
from hmmtag.hmm.base import MAX_TAGS, induced_names
from hmmtag.hmm.plain.dense_hmm import hmm_of
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.markov import UNKNOWN, require_room, spelling_class
from hmmtag.hmm.view import END
from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tables.tally import Tally
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.unsupervised.company import share_by_company
from hmmtag.unsupervised.spool import Spool

SMALL_ALPHABET = 100
_RARE, _SMALLEST_CLASS = 2, 5
_UNKNOWN_COUNT = 1e-3
# A start from a dictionary weighs so many pairs of a token and a tag, which bounds its memory.
_MOST_CHOICES = 1_000_000
_LEAST_CHOICE = 0.01  # Of an unlisted word's likeliest tag, for another to be weighed.
_DOUBT_OF_COMPANY = 0.001  # Leaves every allowed tag possible.


class Alphabet:
    """The symbols of a new model: the words, with the rare ones folded into spelling classes."""

    def __init__(self, spool: Spool, keep: TagDictionary | None = None) -> None:
        words, counts = spool.words.tolist(), spool.word_counts()
        self.is_small = len(words) <= SMALL_ALPHABET
        rare = 0 if self.is_small else _RARE
        names = [
            word if count > rare or word in (keep or ()) else spelling_class(word)
            for word, count in zip(words, counts.tolist(), strict=True)
        ]
        sizes = Counter[str]()
        for name, count in zip(names, counts.astype(int).tolist(), strict=True):
            sizes[name] += count
        names = [
            UNKNOWN if name != word and sizes[name] < _SMALLEST_CLASS else name
            for word, name in zip(words, names, strict=True)
        ]
        self.symbols = sorted({*names, *(keep or ()), UNKNOWN})
        index = {symbol: i for i, symbol in enumerate(self.symbols)}
        self.of_word: Ints = np.array([index[name] for name in names], np.int32)
        self.counts: Floats = np.bincount(self.of_word, counts, len(index)).astype(np.float64)
        self.unknown, self._spool = index[UNKNOWN], spool

    def pair_counts(self) -> Sparse:
        """How often each symbol follows each other. The boundary is the last."""
        size, tally = len(self.symbols) + 1, Tally()
        for words, bounds in self._spool:
            run = np.insert(self.of_word[words].astype(np.int64), bounds, size - 1)
            tally.add(run[:-1] * size + run[1:])
        keys, counts = tally.items()
        return Sparse.of_cells(keys // size, keys % size, counts, (size, size))

    def opening(self, cost_of_symbol: Ints, budget: int) -> tuple[Ints, Ints]:
        """The text's first symbols, until they have cost the budget, and the sentences' bounds."""
        runs, lengths, spent = [], [], 0
        for words, bounds in self._spool:
            costs = spent + np.cumsum(cost_of_symbol[self.of_word[words]])
            kept = min(int(np.searchsorted(costs, budget)) + 1, len(words))
            runs.append(self.of_word[words[:kept]])
            lengths.append(np.diff(np.append(bounds[bounds < kept], kept)))
            if (spent := costs[-1]) >= budget:
                break
        return np.concatenate(runs), bounds_of(np.concatenate(lengths))

    def model(self, moves: Floats, emissions: Floats, names: list[str] | None = None) -> Hmm:
        """From tables of counts. A move from the start to the end is left out."""
        moves[-1, -1] = 0
        emissions[self.unknown] += _UNKNOWN_COUNT
        names = names or induced_names(len(moves) - 1)
        return hmm_of(
            states=[(name,) for name in names],
            symbols=self.symbols,
            moves=Sparse.of_dense(moves / moves.sum(1, keepdims=True)),
            emissions=emissions / emissions.sum(0),
        )


def random_start(alphabet: Alphabet, states: int, random: np.random.Generator, sticky: bool) -> Hmm:
    """A `sticky` one favours long runs of one state, as in dice and DNA.

    Over a small alphabet it has no end state: such sequences are cut, they do not end.
    """
    require_room(len(alphabet.symbols), states)
    moves = random.gamma(2.0, size=(states + 1, states + 1))
    moves[:, -1] *= 0 if alphabet.is_small else 0.1
    moves[:-1, :-1] += sticky * 20 * states * np.eye(states)
    noise = random.gamma(4.0, size=(len(alphabet.symbols), states))
    return alphabet.model(moves, alphabet.counts[:, None] * noise)


def clustered_start(alphabet: Alphabet, pairs: Sparse, classes: Ints, states: int) -> Hmm:
    """Each symbol belongs mostly to the state of its class."""
    require_room(len(alphabet.symbols), states)
    state_of = np.append(classes, states)
    shape = states + 1, states + 1
    moves = Sparse.of_cells(state_of[pairs.rows], state_of[pairs.columns], pairs.values, shape)
    belongs = np.eye(states)[classes] + 0.1 / states
    return alphabet.model(moves.dense() + 1, alphabet.counts[:, None] * belongs)


def dictionary_start(alphabet: Alphabet, dictionary: TagDictionary) -> Hmm:
    """Each word's count is shared among its tags, by the company that it keeps."""
    tags = sorted({tag for tags in dictionary.values() for tag in tags})
    if not 0 < len(tags) <= MAX_TAGS or not all(map(Hmm.can_name_state, tags)):
        problem = f"the dictionary needs 1 to {MAX_TAGS:,} tags, none {END} or with a tab in it"
        raise InputError(problem, "write each word, then a tab before each tag", dictionary.path)
    require_room(len(alphabet.symbols), len(tags))
    allowed = _allowed(alphabet, dictionary, tags)

    choices = Sparse.of_dense(allowed * (allowed >= _LEAST_CHOICE * allowed.max(1, keepdims=True)))
    folds = Vocabulary().add(Strings.of(symbol.lower() for symbol in alphabet.symbols))
    sample = alphabet.opening(choices.sizes, _MOST_CHOICES)
    shares, moves = share_by_company(*sample, choices.shares(), folds)

    counts = np.maximum(alphabet.counts, 0.1)[:, None]
    emissions = counts * (shares.dense() + _DOUBT_OF_COMPANY * allowed)
    emissions[alphabet.unknown] += 0.1 * emissions[alphabet.counts <= _RARE].sum(0)
    return alphabet.model(moves.dense() + 1, emissions, tags)


def _allowed(alphabet: Alphabet, dictionary: TagDictionary, tags: list[str]) -> Floats:
    """P(tag | symbol): even among a listed word's tags, and for any other as among rare words."""
    index = {tag: i for i, tag in enumerate(tags)}
    allowed = np.zeros((len(alphabet.symbols), len(tags)))
    for row, symbol in enumerate(alphabet.symbols):
        allowed[row, [index[tag] for tag in dictionary.get(symbol, ())]] = 1
    is_listed = allowed.any(1)
    allowed[is_listed] /= allowed[is_listed].sum(1, keepdims=True)
    openness = allowed[alphabet.counts <= _RARE].sum(0) + 0.01 * allowed.sum(0)
    allowed[~is_listed] = openness / openness.sum()
    return allowed
