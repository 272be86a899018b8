"""What the rules and the classifiers know of a model's words."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.index import Index
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.ranker import stems_of
from hmmtag.kernels.tokeniser.wordlist import WordList
from hmmtag.text.characters import characters


class Listed(NamedTuple):
    """Forms that a small treebank may lack. Each counts only where the model's words agree."""

    titles: list[str]  # Before a name.
    references: list[str]  # Before a number.
    abbreviations: list[str]  # Wherever the sentence plainly goes on.
    fused: list[list[str]]  # English that treebanks split, although nothing marks the place.


_MONTHS = "jan feb mar apr jun jul aug sep sept oct nov dec"
_FUSED = (
    "can|not gon|na wan|na got|ta out|ta do|nt does|nt did|nt is|nt was|nt are|nt were|nt ca|nt "
    "wo|nt have|nt has|nt would|nt could|nt should|nt ai|nt i|m i|ve that|s what|s there|s "
    "he|s she|s you|re they|re you|ve we|ve you|ll a|lot"
)
_TITLES = (
    "mr mrs ms messrs dr prof rev fr hon gen lt col maj capt cmdr adm sgt sen rep gov pres st mt "
    "ft mme mlle sr sra dra hr"
)
_REFERENCES = "fig figs tab eq eqs no nos nr vol vols ch chap sec sect art para ref p pp ca abb"
_OTHERS = (
    "inc ltd co corp bros dept univ assn ave blvd rd jr sr etc vs cf viz ed eds approx esp incl "
    "mon tue tues wed thu thurs fri prof dr"
)
LISTED = Listed(
    _TITLES.split(),
    f"{_REFERENCES} {_MONTHS}".split(),
    f"{_OTHERS} {_MONTHS}".split(),
    [pair.split("|") for pair in _FUSED.split()],
)


class Words:
    """A model's labelled words. Those from raw text would only teach it its own mistakes."""

    def __init__(self, spellings: Strings, counts: Floats, tags: Ints) -> None:
        """`tags` has each one's commonest, in the first field."""
        self.spellings, self.counts, self.tags = spellings, counts, tags

    @staticmethod
    def of(tagger: Tagger | None) -> "Words":
        if tagger is None:
            return Words(Strings.of([]), np.zeros(0), np.zeros(0, np.int32))
        table = tagger.labelled.lexicon
        return Words(tagger.words, table.sums(), table.best(tagger.view().of_state))

    def recounted(self, counts: Floats) -> "Words":
        return Words(self.spellings, counts, self.tags)

    @cached_property
    def listed(self) -> WordList:
        return WordList(characters(), self.spellings, self.counts, self.tags, LISTED)

    @cached_property
    def stems(self) -> Index:
        return stems_of(characters(), self.spellings[self.counts > 0])

    def __reduce__(self) -> tuple[object, ...]:
        return Words, (self.spellings, self.counts, self.tags)

    def flattened(self) -> tuple[object, ...]:
        """For a prepared model: as `__reduce__`, with nothing left to work out."""
        return *self.__reduce__(), (self.listed.state(), self.stems)

    def __setstate__(self, state: tuple[object, Index]) -> None:
        self.listed, self.stems = WordList.restored(characters(), state[0]), state[1]
