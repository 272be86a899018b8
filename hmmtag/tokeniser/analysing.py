"""Works out which word of each multiword token in a treebank is its host, and so its affixes."""

import math
import unicodedata
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.characters import characters
from hmmtag.text.lookup import lookup_form
from hmmtag.tokeniser.multiword import UNCHANGED, Analysis, Rewrite, letters_of

_ROUNDS = 4
_MOST_WITHOUT_PREFIX, _LEAST_USES = 0.9, 10  # Counting the different multiword tokens.
_CHANCE_OF_A_LETTER = 0.3
_LONGEST_AFFIX = 100  # That counts, so that its chance is never 0.


class Expansion(NamedTuple):
    token: str
    words: tuple[str, ...]
    has_range: bool

    @staticmethod
    def of(token: str, words: list[str], has_range: bool) -> "Expansion":
        token, *words = (lookup_form(text).lower() for text in (token, *words))
        return Expansion(token, tuple(words), has_range)


def numbered_analyses(seen: list[Expansion]) -> tuple[list[list[Rewrite]], Ints]:
    """The accents, the prefixes and the endings, and the number of each token's analysis."""
    places = {expansion: i for i, expansion in enumerate(dict.fromkeys(seen))}
    sides = [_numbered(side) for side in zip(*analyses_of(list(places)), strict=True)]
    lists, numbers = zip(*sides, strict=True)
    analyses = np.asarray(np.ravel_multi_index(numbers, tuple(map(len, lists))))
    return list(lists), analyses[[places[expansion] for expansion in seen]]


def _numbered(rewrites: tuple[Rewrite, ...]) -> tuple[list[Rewrite], list[int]]:
    """Those that the tokeniser cannot tell apart, such as -lı and -li, are one."""
    listed, by_hashes, numbers = list[Rewrite](), dict[bytes, int](), dict[Rewrite, int]()
    for rewrite in dict.fromkeys([UNCHANGED, *rewrites]):
        hashes = characters().hashes(Strings.of([rewrite.old, *rewrite.new])).tobytes()
        numbers[rewrite] = by_hashes.setdefault(hashes, len(listed))
        if numbers[rewrite] == len(listed):
            listed.append(rewrite)
    return listed, [numbers[rewrite] for rewrite in rewrites]


def analyses_of(expansions: list[Expansion]) -> list[Analysis]:
    """Where few tokens have a prefix, a rare one is a slip, as in `alot`, and only costs time."""
    options = [_possible_analyses(expansion) for expansion in expansions]
    chosen = _likeliest(options)
    uses = Counter(analysis.prefix for analysis in chosen)
    if uses[UNCHANGED] <= _MOST_WITHOUT_PREFIX * len(chosen):
        return chosen

    for i, (first, *_) in enumerate(options):
        if chosen[i].prefix != UNCHANGED and uses[chosen[i].prefix] < _LEAST_USES:
            chosen[i] = first if first.prefix == UNCHANGED else _all_ending(expansions[i])
    return chosen


def _likeliest(options: list[list[Analysis]]) -> list[Analysis]:
    """Each token takes the host that leaves it the affixes which most other tokens have too.

    So `I'll` is `I` with an ending, although `'ll` is the longer word. This is EM: each token
    votes for the affixes of all its analyses, in proportion to their votes so far.
    """
    shares = [[1 / len(analyses)] * len(analyses) for analyses in options]
    for _ in range(_ROUNDS):
        votes = defaultdict[tuple[int, Rewrite], float](float)
        for analyses, own in zip(options, shares, strict=True):
            for analysis, share in zip(analyses, own, strict=True):
                for affix in enumerate(analysis):
                    votes[affix] += share
        shares = [_shares(xs, own, votes) for xs, own in zip(options, shares, strict=True)]
    return [xs[own.index(max(own))] for xs, own in zip(options, shares, strict=True)]


def _shares(
    analyses: list[Analysis], own: list[float], votes: dict[tuple[int, Rewrite], float]
) -> list[float]:
    """By the votes of other tokens. An affix that has none is the less likely, the longer it is."""

    def support(side: int, affix: Rewrite, share: float) -> float:
        length = min(len(affix.old + "".join(affix.new)), _LONGEST_AFFIX)
        return max(votes[side, affix] - share, 0) + _CHANCE_OF_A_LETTER**length

    scores = [
        math.prod(support(side, affix, share) for side, affix in enumerate(analysis))
        for analysis, share in zip(analyses, own, strict=True)
    ]
    return [score / sum(scores) for score in scores]


def _possible_analyses(expansion: Expansion) -> list[Analysis]:
    found = (_around(host, expansion) for host in range(len(expansion.words)))
    return [x for x in found if x] or [_all_ending(expansion)]


def _all_ending(expansion: Expansion) -> Analysis:
    """This serves any token, even one that shares no letter with its words, as `au` with `à le`."""
    return Analysis(UNCHANGED, UNCHANGED, Rewrite(*expansion))


def _around(host: int, expansion: Expansion) -> Analysis | None:
    """The longest stretch that this word shares with the token stays, and the rest is rewritten."""
    token, word = letters_of(expansion.token), letters_of(expansion.words[host])
    before, after = expansion.words[:host], expansion.words[host + 1 :]
    skipped = len(letters_of("".join(before))) if expansion.token.startswith("".join(before)) else 0

    at, start, length = _longest_shared(token, word, skipped)
    accent = UNCHANGED
    for i, letter in enumerate(token if length < len(word) else []):
        plain = unicodedata.normalize("NFD", letter)[0]
        if plain == letter or letter in token[i + 1 :]:
            continue
        shared = _longest_shared([*token[:i], plain, *token[i + 1 :]], word, skipped)
        if shared[2] > max(length, 1):
            (at, start, length), accent = shared, Rewrite(letter, (plain,), True)
    if not length:
        return None

    def rewrite(old: list[str], *new: str) -> Rewrite:
        return Rewrite("".join(old), new, expansion.has_range or len(new) == 1)

    prefix = rewrite(token[:at], *before, "".join(word[:start]))
    return Analysis(
        accent, prefix, rewrite(token[at + length :], "".join(word[start + length :]), *after)
    )


def _longest_shared(token: list[str], word: list[str], skipped: int) -> tuple[int, int, int]:
    """Where it starts in each, and its length."""
    if token[skipped : skipped + len(word)] == word:
        return skipped, 0, len(word)
    return SequenceMatcher(None, token, word, autojunk=False).find_longest_match(skipped)
