"""Baum-Welch on text with no tags, starting from a dictionary, from clusters or at random."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.errors import InputError, counted
from hmmtag.hmm.base import MAX_TAGS, induced_names
from hmmtag.hmm.plain.hmm import Hmm, hmm_of
from hmmtag.hmm.plain.markov import UNKNOWN, require_room, spelling_class
from hmmtag.hmm.plain.training import transition_counts
from hmmtag.hmm.view import END
from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tables.tally import Tally
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.unsupervised.baum_welch import ROUNDS, BaumWelch
from hmmtag.unsupervised.company import share_by_company
from hmmtag.unsupervised.monitor import Job, Monitor, Run
from hmmtag.unsupervised.spool import Spool

SMALL_ALPHABET = 100
_RARE, _SMALLEST_CLASS = 2, 5
_UNKNOWN_COUNT = 1e-3
# A start from a dictionary weighs so many pairs of a token and a tag, which bounds its memory.
_MOST_CHOICES = 1_000_000
_LEAST_CHOICE = 0.01  # Of an unlisted word's likeliest tag, for another to be weighed.
_DOUBT_OF_COMPANY = 0.001  # Leaves every allowed tag possible.

# From clusters, likelihood goes on rising long after the states are closest to parts of speech.
CLUSTERED_ROUNDS, RANDOM_ROUNDS = 6, 500
RANDOM_RESTARTS, TRIAL_ROUNDS = 6, 25


# From a lexicon, accuracy peaks early and then falls, while likelihood goes on rising.
LEXICON_ROUNDS, LEXICON_PATIENCE = 2, 3


class Alphabet:
    """The symbols of a new model: the words, with the rare ones grouped into spelling classes."""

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

    def model(self, transitions: Floats, emissions: Floats, names: list[str] | None = None) -> Hmm:
        """From tables of counts. A transition from the start to the end is left out."""
        transitions[-1, -1] = 0
        emissions[self.unknown] += _UNKNOWN_COUNT
        names = names or induced_names(len(transitions) - 1)
        return hmm_of(
            states=[(name,) for name in names],
            symbols=self.symbols,
            transitions=Sparse.of_dense(transitions / transitions.sum(1, keepdims=True)),
            emissions=emissions / emissions.sum(0),
        )


def random_start(alphabet: Alphabet, states: int, random: np.random.Generator, sticky: bool) -> Hmm:
    """A `sticky` one favours long runs of one state, as in dice and DNA.

    Over a small alphabet it has no end state: such sequences are cut, they do not end.
    """
    transitions = random.gamma(2.0, size=(states + 1, states + 1))
    transitions[:, -1] *= 0 if alphabet.is_small else 0.1
    transitions[:-1, :-1] += sticky * 20 * states * np.eye(states)
    noise = random.gamma(4.0, size=(len(alphabet.symbols), states))
    return alphabet.model(transitions, alphabet.counts[:, None] * noise)


def clustered_start(alphabet: Alphabet, pairs: Sparse, classes: Ints, states: int) -> Hmm:
    """Each symbol belongs mostly to the state of its class."""
    state_of = np.append(classes, states)
    shape = states + 1, states + 1
    transitions = Sparse.of_cells(
        state_of[pairs.rows], state_of[pairs.columns], pairs.values, shape
    )
    belongs = np.eye(states)[classes] + 0.1 / states
    return alphabet.model(transitions.dense() + 1, alphabet.counts[:, None] * belongs)


def dictionary_start(alphabet: Alphabet, dictionary: TagDictionary) -> Hmm:
    """Each word's count is shared among its tags, by the company that it keeps."""
    tags = sorted({tag for tags in dictionary.values() for tag in tags})
    if not 0 < len(tags) <= MAX_TAGS or not all(map(Hmm.can_name_state, tags)):
        problem = f"the dictionary needs 1 to {MAX_TAGS:,} tags, none {END} or with a tab in it"
        raise InputError(problem, "write each word, then a tab before each tag", dictionary.path)
    require_room(len(alphabet.symbols), len(tags))
    allowed = _allowed(alphabet, dictionary, tags)

    choices = Sparse.of_dense(allowed * (allowed >= _LEAST_CHOICE * allowed.max(1, keepdims=True)))
    casefolds = Vocabulary().add(Strings.of(symbol.lower() for symbol in alphabet.symbols))
    symbols, bounds = alphabet.opening(choices.sizes, _MOST_CHOICES)
    shares, path = share_by_company(symbols, bounds, choices.shares(), casefolds)
    transitions = transition_counts(path, bounds, len(tags), end=True)

    counts = np.maximum(alphabet.counts, 0.1)[:, None]
    emissions = counts * (shares.dense() + _DOUBT_OF_COMPANY * allowed)
    emissions[alphabet.unknown] += 0.1 * emissions[alphabet.counts <= _RARE].sum(0)
    return alphabet.model(transitions.dense() + 1, emissions, tags)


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


def from_lexicon(job: Job, dictionary: TagDictionary) -> Iterator[Run]:
    start = dictionary_start(Alphabet(job.spool, dictionary), dictionary)
    stopping = job.stopping(ROUNDS if job.has_dev else LEXICON_ROUNDS, LEXICON_PATIENCE)
    yield Run(BaumWelch(job, start), start, stopping)


def induce(job: Job, sizes: Sequence[int]) -> Iterator[Run]:
    """From nothing: a run for each number of states that is to be tried."""
    plan, alphabet = job.plan, Alphabet(job.spool)
    is_random = plan.init == "random" or (not plan.init and alphabet.is_small)
    stopping = job.stopping(RANDOM_ROUNDS if is_random else CLUSTERED_ROUNDS)
    trial = replace(stopping, rounds=min(stopping.rounds, TRIAL_ROUNDS))
    if not is_random:
        from hmmtag.unsupervised.clustering import Clusterer

        job.announce("Clustering the words")
        pairs = alphabet.pair_counts()
        clusterer = Clusterer(pairs, alphabet.counts, max(sizes))

    def new_start(number: int, states: int, random: np.random.Generator) -> Hmm:
        require_room(len(alphabet.symbols), states)
        if is_random:
            return random_start(alphabet, states, random, alphabet.is_small and number % 2 == 0)
        classes = clusterer.classes(states, random if number else None)
        return clustered_start(alphabet, pairs, classes, states)

    restarts = plan.restarts or (RANDOM_RESTARTS if is_random else 1)
    for states in sizes:
        random = np.random.default_rng([plan.seed, states])
        tried = [new_start(number, states, random) for number in range(restarts)]
        learner, start = BaumWelch(job, tried[0]), tried[0]
        if restarts > 1:  # A few rounds each show which start is worth all the rounds.
            scores = []
            for number, model in enumerate(tried, 1):
                job.announce(
                    f"Trying start {number} of {restarts}, with {counted(states, 'state')}"
                )
                scores.append(Monitor(trial).run(learner, model)[0].log_likelihood)
            start = tried[int(np.argmax(scores))]
        yield Run(learner, start, stopping, _parameters(start, alphabet))


def _parameters(model: Hmm, alphabet: Alphabet) -> int:
    states, symbols = len(model.states), np.count_nonzero(alphabet.counts)
    return int(states - 1 + states * (states - 1 + model.has_end) + states * (symbols - 1))
