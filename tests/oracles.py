"""Slow, obvious versions of both kinds of model, to check the kernels against."""

from collections import Counter
from itertools import pairwise, product
from math import prod

import numpy as np

from hmmtag.hmm.plain.hmm import DenseHmm
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.factors import Factors
from hmmtag.kernels.text.strings import Strings


def random_hmm(random, states, symbols, zeros=0.0, end=False):
    def rows(count, width):
        table = random.dirichlet(np.ones(width), count) * (random.random((count, width)) >= zeros)
        table[np.arange(count), random.integers(min(width, states), size=count)] += 0.1
        return table / table.sum(1, keepdims=True)

    moves = np.zeros((states + 1, states + 1))
    moves[:, : states + end] = rows(states + 1, states + end)
    return DenseHmm(
        states=[(f"s{i}",) for i in range(states)],
        symbols=[str(i) for i in range(symbols)],
        transitions=Sparse.of_dense(moves),
        emissions=rows(states, symbols).T.copy(),
    )


def hmm_joints(model, symbols):
    """P(symbols, path) for every path."""
    edge, moves = len(model.states), model.transitions.dense()
    ends = moves[:, edge] if moves[:edge, edge].any() else np.ones(edge)
    return {
        path: prod(moves[a, b] for a, b in pairwise((edge, *path)))
        * prod(model.emissions[symbol, state] for symbol, state in zip(symbols, path, strict=True))
        * ends[path[-1]]
        for path in product(range(edge), repeat=len(symbols))
    }


def marginals(joints, states):
    table = np.zeros((len(next(iter(joints))), states))
    for path, joint in joints.items():
        table[np.arange(len(path)), path] += joint
    return table / sum(joints.values())


def in_hmmlearn(model, **options):
    from hmmlearn.hmm import CategoricalHMM

    peer, moves = (
        CategoricalHMM(len(model.states), init_params="", **options),
        model.transitions.dense(),
    )
    peer.startprob_, peer.transmat_ = moves[-1, :-1], moves[:-1, :-1]
    peer.emissionprob_, peer.n_features = model.emissions.T, len(model.symbols)
    return peer


def witten_bell(counts, prior, k):
    strength = k * max(1, np.minimum(counts, 1).sum())
    return (counts + strength * prior) / (counts.sum() + strength)


class DenseTagger:
    """The formulas of docs/model.md, from the sentences. Only the guess is the model's own."""

    def __init__(self, model, sentences):
        self.model, self.edge = model, len(model.states)
        size, index = self.edge + 1, model.view().index
        self.trigrams, self.words = np.zeros((size,) * 3), Counter()
        self.tagged, self.before, self.after = Counter(), Counter(), Counter()
        for sentence in sentences:
            tags = [self.edge, *(index[tag] for _, tag in sentence), self.edge]
            self.trigrams[self.edge, self.edge, tags[1]] += 1
            for (word, _), x, y, z in zip(sentence, tags, tags[1:], tags[2:], strict=False):
                self.trigrams[x, y, z] += 1
                self.words[word] += 1
                self.tagged[word, y] += 1
                self.before[word.lower(), y, x] += 1
                self.after[word.lower(), y, z] += 1
        bigrams = self.trigrams.sum(0)
        unigram = (bigrams.sum(0) + 0.01) / (bigrams.sum() + 0.01 * size)
        self.next = np.array([witten_bell(row, unigram, 2) for row in bigrams])
        self.prev = np.array([witten_bell(row, unigram, 2) for row in bigrams.T])
        self.once = [word for word, count in self.words.items() if count == 1]
        self.unseen = (len(self.once) + 0.5) / (self.words.total() + 1)
        self.sums = np.array([self.unnormalised_total(x) for x in range(size)])

    def guess(self, word, initial=False):
        return Factors(self.model.tables).guess(Strings.of([word]), initial)[0]

    def context(self, table, prior, word, y):
        counts = np.array([table[word.lower(), y, other] for other in range(self.edge + 1)], float)
        return witten_bell(counts, prior[y], 4) / prior[y]

    def unnormalised(self, word, x):
        """P(w) P(y | w) left(w, y, x), for each y."""
        initial = x == self.edge and word[0].isupper()
        forms = {word, word.lower()} if initial else {word}
        counts = np.array([sum(self.tagged[w, y] for w in forms) for y in range(self.edge)])
        shares = (counts + 0.5 * self.guess(word, initial)) / (counts.sum() + 0.5)
        share = (1 - self.unseen) * self.words[word] / self.words.total()
        share = share or np.exp(self.model.frequencies.log_shares(Strings.of([word]))[0])
        left = [self.context(self.before, self.prev, word, y)[x] for y in range(self.edge)]
        return share * shares * left

    def unnormalised_total(self, x):
        known = sum(self.unnormalised(word, x) for word in self.words)
        return known + self.unseen * np.mean([self.guess(word) for word in self.once], axis=0)

    def transition(self, word, x, y, factors=1):
        row = witten_bell(self.trigrams[x, y], self.next[y], 6)
        row = row if word is None else row * self.context(self.after, self.next, word, y)
        return row * factors / (row * factors).sum()

    def joints(self, words):
        edge, every = self.edge, range(self.edge + 1)
        emit = [[self.unnormalised(word, x) / self.sums[x] for x in every] for word in words]
        move = [[[self.transition(w, x, y) for y in range(edge)] for x in every] for w in words]
        joints = {}
        for path in product(range(edge), repeat=len(words)):
            steps = enumerate(zip((edge, *path), path, (*path[1:], edge), strict=False))
            factors = (emit[i][x][y] * move[i][x][y][z] for i, (x, y, z) in steps)
            joints[path] = self.transition(None, edge, edge)[path[0]] * prod(factors)
        return joints


class DenseClauseTagger(DenseTagger):
    """With the memory that `rules` keep. The factors are the model's own."""

    def __init__(self, model, sentences, rules):
        super().__init__(model, sentences)
        self.rules = rules

    def joints(self, words):
        edge, joints = self.edge, {}
        emit = [[self.unnormalised(w, x) / self.sums[x] for x in range(edge + 1)] for w in words]
        for path in product(range(edge), repeat=len(words)):
            memory, joint = self.rules.names[0], self.transition(None, edge, edge)[path[0]]
            for i, (x, y, z) in enumerate(
                zip((edge, *path), path, (*path[1:], edge), strict=False)
            ):
                word = words[i].lower() if words[i].lower() in self.rules.words else None
                memory = self.rules.step(memory, word, self.model.states[y])
                factors = np.exp(self.model.clauses.log_factors[self.rules.names.index(memory), y])
                joint *= emit[i][x][y] * self.transition(words[i], x, y, factors)[z]
            joints[path] = joint
        return joints
