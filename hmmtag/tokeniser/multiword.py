"""Multiword tokens, as a treebank expands them: `didn't` is cut, and `du` is respelt `de le`."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints, bounds_of, ranges
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.affixes import Affixes, AffixRanker
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.wordlist import WordList
from hmmtag.text.batch import Batch, Tokens
from hmmtag.text.strings import distinct, overlaid
from hmmtag.tokeniser.rewrites import Analysis, Rewrite
from hmmtag.tokeniser.words import Words


class MultiwordTokens(NamedTuple):
    """An analysis takes one rewrite from each list. Its number is as in `AffixRanker`."""

    accents: list[Rewrite]
    prefixes: list[Rewrite]
    endings: list[Rewrite]
    tokens: Strings  # Those that were seen expanded.
    records: Sparse  # How often each took each analysis.
    classifier: Classifier | None = None  # None until it is learnt.
    is_of_release_2: bool = False

    def analysis(self, number: int) -> Analysis:
        number, ending = divmod(number, len(self.endings))
        accent, prefix = divmod(number, len(self.prefixes))
        return Analysis(self.accents[accent], self.prefixes[prefix], self.endings[ending])

    def compiled(self, words: Words) -> Expander:
        if not self.is_of_release_2:
            return self.ranker(words)
        from hmmtag.kernels.tokeniser.release_2 import EndingJudge

        assert self.classifier is not None
        olds = Strings.of(rewrite.old for rewrite in self.endings)
        hosts = Strings.of(rewrite.new[0] for rewrite in self.endings)
        return EndingJudge(words.listed, self.tokens, self.records, olds, hosts, self.classifier)

    def ranker(self, words: Words) -> AffixRanker:
        outwards = [rewrite._replace(new=rewrite.new[::-1]) for rewrite in self.prefixes]
        prefixes, endings, accents = (
            _affixes(x, words.listed) for x in (outwards, self.endings, self.accents)
        )
        lists = self.tokens, self.records, prefixes, endings, accents
        return AffixRanker(words.listed, *lists, words.stems, self.classifier)

    def expand(self, batch: Batch, expander: Expander, spared: Flags | None = None) -> Batch:
        assert batch.tokens is not None
        chosen, numbers = expander.expanded(batch.words, batch.bounds)
        if spared is not None:
            chosen, numbers = chosen[~spared[chosen]], numbers[~spared[chosen]]
        if not len(chosen):
            return batch
        used, numbers = np.unique(numbers, return_inverse=True)
        analyses = [self.analysis(number) for number in used.tolist()]
        parts, sizes = _parts(batch.words[chosen], analyses, numbers)

        counts = np.ones(len(batch.words), np.int64)
        counts[chosen] = sizes
        firsts, token_of = bounds_of(counts), np.repeat(np.arange(len(counts)), counts)
        places, is_part = ranges(firsts[chosen], sizes), np.zeros(len(token_of), np.bool_)
        is_part[places] = True

        tokens = batch.tokens.of(token_of)
        whole = tokens.text if batch.tokens.text is batch.words else batch.words[token_of]
        words = overlaid(whole, is_part, parts)
        is_cut = np.array([x.is_a_cut for x in analyses])[numbers]
        has_range = np.array([x.has_range for x in analyses])[numbers]
        tokens.continues[places] = places != np.repeat(firsts[chosen], sizes)
        tokens.is_respelt[places] = np.repeat(~is_cut & (sizes > 1), sizes)
        if (is_rangeless := is_cut & ~has_range).any():
            tokens = _set_free(tokens, words, places[np.repeat(is_rangeless, sizes)])

        looked_up = batch.looked_up and overlaid(batch.looked_up[token_of], is_part, parts)
        return Batch(words, firsts[batch.bounds], tokens=tokens, looked_up=looked_up)


def _set_free(tokens: Tokens, words: Strings, pieces: Ints) -> Tokens:
    """Where the treebank has no range, each piece of a token is a token, with its own place."""
    pieces = pieces[tokens.ends[pieces] - tokens.starts[pieces] == tokens.text[pieces].sizes]
    sizes, continues = words[pieces].sizes, tokens.continues[pieces]
    offsets = bounds_of(sizes)[:-1]
    token_offsets = np.maximum.accumulate(np.where(continues, 0, offsets))

    tokens.touches_next[pieces[continues] - 1] = True
    tokens.starts[pieces] += offsets - token_offsets
    tokens.ends[pieces] = tokens.starts[pieces] + sizes
    tokens.continues[pieces] = False

    is_free = np.zeros(len(words), np.bool_)
    is_free[pieces] = True
    return tokens._replace(text=overlaid(tokens.text, is_free, words[pieces]))


def _affixes(rewrites: list[Rewrite], listed: WordList) -> Affixes:
    """Each one's `new` runs from the host outwards."""
    olds, hosts = Strings.of(x.old for x in rewrites), Strings.of(x.new[0] for x in rewrites)
    gives = Strings.of(" ".join(x.new[1:]) for x in rewrites)
    return Affixes(listed, olds, hosts, gives, Strings.of("".join(x.new[1:2]) for x in rewrites))


def _parts(tokens: Strings, analyses: list[Analysis], numbers: Ints) -> tuple[Strings, Ints]:
    """The words of them all, and how many each has. Each different one is worked out once."""
    texts, which = distinct(tokens)
    pairs, which = np.unique(which.astype(np.int64) * len(analyses) + numbers, return_inverse=True)
    spellers = [analysis.speller() for analysis in analyses]
    each = (divmod(pair, len(analyses)) for pair in pairs.tolist())
    words, bounds = Strings.of_lists([spellers[a](texts[t]) for t, a in each])
    sizes = np.diff(bounds)[which]
    return words[ranges(bounds[which], sizes)], sizes
