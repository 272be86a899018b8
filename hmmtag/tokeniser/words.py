"""What the rules and the classifiers know of a model's words."""

from collections.abc import Sequence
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
    leading: list[str]  # Wherever anything follows, since they never end a sentence.
    units: list[str]  # After a number. Others are known by their small letters.
    fused: list[tuple[str, str]]  # English that treebanks split, although nothing marks the place.


_MONTHS = "jan feb mar apr jun jul aug sep sept oct nov dec"
# Each clitic's hosts, but for those with which it spells another word: `ill`, `id`, `well`.
_HOSTS = {
    "nt": "do does did is was are were ca wo have has had would could should must might need ai",
    "ve": "i you we they who would could should must might",
    "s": "he she that what there here who where how",
    "ll": "you they it that there who",
    "re": "you they",
    "d": "you they",
    "m": "i",
    "not": "can",
    "na": "gon wan",
    "ta": "got out",
    "lot": "a",
}
_TITLES = (
    "mr mrs ms messrs dr prof rev fr hon gen lt col maj capt cmdr adm sgt sen rep gov pres st mt "
    "ft mme mlle sr sra dra hr supt insp pvt cpl brig suppl"
)
_REFERENCES = "fig figs tab eq eqs no nos nr vol vols ch chap sec sect art para ref p pp ca abb"
_OTHERS = (
    "inc ltd co corp bros dept univ assn ave blvd rd jr sr etc ed eds "
    "mon tue tues wed thu thurs fri prof dr"
)
_LEADING = "v vs cf viz e.g i.e approx esp incl"
_UNITS = "g h k l m v w x am pm mm kb mb gb tb hz khz mhz ghz kw mw kwh kg km ml mph oz in ug ul um"
LISTED = Listed(
    _TITLES.split(),
    f"{_REFERENCES} {_MONTHS}".split(),
    f"{_OTHERS} {_MONTHS}".split(),
    _LEADING.split(),
    _UNITS.split(),
    [(host, clitic) for clitic, hosts in _HOSTS.items() for host in hosts.split()],
)


class Words:
    """A model's labelled words. Those from raw text would only teach it its own mistakes."""

    def __init__(
        self, spellings: Strings, counts: Floats, tags: Ints, abbreviations: Sequence[str] = ()
    ) -> None:
        """`tags` has each one's commonest, in the first field. `abbreviations` add to `LISTED`."""
        self.spellings, self.counts, self.tags = spellings, counts, tags
        self.abbreviations = list(abbreviations)

    @staticmethod
    def of(tagger: Tagger | None, abbreviations: Sequence[str] = ()) -> "Words":
        if tagger is None:
            return Words(Strings.of([]), np.zeros(0), np.zeros(0, np.int32))
        table = tagger.labelled.lexicon
        return Words(tagger.words, table.sums(), table.best(tagger.view().of_state), abbreviations)

    def recounted(self, counts: Floats) -> "Words":
        return Words(self.spellings, counts, self.tags, self.abbreviations)

    @cached_property
    def listed(self) -> WordList:
        listed = LISTED._replace(abbreviations=LISTED.abbreviations + self.abbreviations)
        return WordList(characters(), self.spellings, self.counts, self.tags, listed)

    @cached_property
    def stems(self) -> Index:
        return stems_of(characters(), self.spellings[self.counts > 0])

    def __reduce__(self) -> tuple[object, ...]:
        return Words, (self.spellings, self.counts, self.tags, self.abbreviations)

    def flattened(self) -> tuple[object, ...]:
        """For a prepared model: as `__reduce__`, with nothing left to work out."""
        return *self.__reduce__(), (self.listed.state(), self.stems)

    def __setstate__(self, state: tuple[object, Index]) -> None:
        self.listed, self.stems = WordList.restored(characters(), state[0]), state[1]
