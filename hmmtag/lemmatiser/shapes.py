"""What a word's shape settles of its lemma, whatever the other sources say.

They learn from ordinary words, and from a treebank's slips and abbreviations too. None of that
holds for an address, a number, a sign or a lone letter.
"""

import re
from functools import cached_property
from unicodedata import category

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.lemmatiser.edits import are_ordinary
from hmmtag.kernels.lemmatiser.guessing import are_closed
from hmmtag.kernels.lemmatiser.sources import Sources
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.lemmatiser.table import LemmaTable
from hmmtag.lemmatiser.treebank import TreebankLemmas, with_rows
from hmmtag.text.batch import Batch
from hmmtag.text.strings import having, matching

_ADDRESS = re.compile(
    r"""[@#$]\w          # A handle, a hashtag or a ticker.
      | \S+@\w           # For mail.
      | \w+://
      | [~.]*/\w         # A path.
      | [\w.-]+\.[a-z]{2,}(?:[/:?#]|$)  # A host or a file.
    """,
    re.VERBOSE,
)
_GROUPED_NUMBER = re.compile(r"[-+]?[1-9]\d{0,2}([,. ])\d{3}(?:\1\d{3})*(?:[.,]\d+)?")
_QUANTITY = re.compile(r"[-+]?[\d.,]+[^\W\d]+")
_LETTER = re.compile(r"[^\W\d]\.?")
_QUOTES = "'\"`‚„«»‹›"
# A letter is a word of the language where it has this share of all the words, as French a has.
_COMMON_SHARE, _LEAST_COUNT = 1 / 2000, 3
_USUAL_SHARE = 0.1  # Of a letter's uses.


class Shapes:
    def __init__(self, tagger: Tagger, table: LemmaTable, sources: Sources) -> None:
        self._lexicon, self._table, self._sources = tagger.lexicon, table, sources
        self._is_closed = are_closed(tagger.lexicon.labelled, tagger.view().of_state)
        self._common = max(_COMMON_SHARE * tagger.lexicon.labelled.values.sum(), _LEAST_COUNT)

    def corrected(self, lemmas: Strings, batch: Batch, words: Strings, states: Ints) -> Strings:
        """`words` are the batch's, as they were looked up."""
        places = np.flatnonzero(~are_ordinary(words))
        typed, words, proposed = batch.words[places], words[places], lemmas[places]
        pairs = Vocabulary()
        pair = pairs.add(join_rows(typed, b"\n", proposed))
        examples = np.zeros(len(pairs), np.int64)
        examples[pair] = np.arange(len(pair))
        columns = (x[examples].tolist() for x in (typed, words, proposed))
        settled = Strings.of(map(self._settled, *columns))[pair]

        letters = np.flatnonzero(matching(words, _is_letter, settled.sizes > words.sizes))
        letters = letters[matching(settled[letters], lambda x: not _LETTER.fullmatch(x))]
        is_piece = batch.tokens.continues[places[letters]] if batch.tokens else None
        letters = letters[~self._are_words(words[letters], states[places[letters]], is_piece)]
        return with_rows(lemmas, places, with_rows(settled, letters, typed[letters]))

    def _settled(self, typed: str, word: str, lemma: str) -> str:
        if number := _GROUPED_NUMBER.fullmatch(word):
            return word.replace(number[1], "") if number[1] in self._dropped_separators else word
        if _ADDRESS.match(word):
            return typed
        if any(map(str.isdigit, word)):
            return lemma if _keeps_the_number(word, lemma) else word
        if any(map(str.isalpha, word)) or not word.strip(_QUOTES):
            return lemma
        kinds = set(map(category, word + lemma))
        return lemma if kinds == {"Pd"} else typed if "So" in kinds else word

    @cached_property
    def _dropped_separators(self) -> set[str]:
        """Those that the treebank's lemmas mostly leave out from between a number's thousands."""
        treebank = TreebankLemmas.of_table(self._table, self._sources, self._lexicon)
        words = self._lexicon.words.strings()[treebank.words]
        rows = matching(words, _GROUPED_NUMBER.fullmatch, having(words, b",. "))
        pairs = list(zip(words[rows].tolist(), treebank.lemmas[rows].tolist(), strict=True))
        votes = {x: [x not in lemma for word, lemma in pairs if x in word] for x in ",. "}
        return {x for x, dropped in votes.items() if 2 * sum(dropped) > len(dropped)}

    def _are_words(self, letters: Strings, states: Ints, is_piece: Flags | None) -> Flags:
        """Whether each stands for the longer word that is its lemma.

        A rare one does only as a clitic, like the s of "shes". In text that came split, no one can
        see that it is a piece of a token, so its state must be a usual one for it.
        """
        counts, seen = np.zeros((2, len(letters)))
        for spelt in (letters, self._lexicon.casefolded(letters)[0]):
            rows = self._lexicon.words.find(spelt)
            own = self._lexicon.labelled.take(rows.clip(min=0))
            counts = np.maximum(counts, (rows >= 0) * own.at(np.arange(len(rows)), states))
            seen = np.maximum(seen, (rows >= 0) * own.sums())
        if is_piece is None:
            is_piece = counts > _USUAL_SHARE * seen
        return (counts >= self._common) | (self._is_closed[states] & is_piece)


def _is_letter(word: str) -> bool:
    """Of an alphabet. In other scripts, one character is often a whole word."""
    return bool(_LETTER.fullmatch(word)) and word.lower() != word.upper()


def _keeps_the_number(word: str, lemma: str) -> bool:
    """It may lose an ending, as 1999-ben and MP3s do. It gains no letter, and a unit stays."""
    ours, theirs = (
        "".join(x for x in text.lower() if x.isdigit() or x.islower()) for text in (word, lemma)
    )
    lost = ours.removeprefix(theirs)
    is_unit = bool(lost and _QUANTITY.fullmatch(word))
    return ours.startswith(theirs) and not is_unit and not any(map(str.isdigit, lost))
