"""What a model keeps of lemmas."""

from typing import NamedTuple

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.lemmatiser.dictionary import DictionaryLemmas
from hmmtag.kernels.lemmatiser.sources import Sources
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.tagger.lexicon import Lexicon

CASINGS = 3  # As typed, in small letters, and with a capital.
MOST_RIVALS = 3

Ending = tuple[int, str]  # How many characters to drop, and what to add.
Beginning = tuple[str, str]  # What to drop from the start of a word, and what to put there.
Pattern = tuple[str, int, int]  # A suffix and a state, and the ending that their words take.


class ListedLemmas(NamedTuple):
    """What a dictionary adds. The columns of the tables are its classes, as the tagger numbers
    them, and a group is a tag of the first field."""

    irregular: Entries  # Forms that would be guessed wrong, each with pairs of class and ending.
    patterns: list[Pattern]  # For words that it lacks, where the treebank's would mislead.
    by_state: Sparse  # How likely a word of each state is to have each class.
    by_group: Sparse
    headwords: Sparse  # By group, the classes of lemmas: 1 in small letters, 2 capitalised, 3 both.


class Ambiguity(NamedTuple):
    """A word that has several lemmas in one state."""

    word: str  # In small letters.
    state: int
    lemmas: list[str]  # The commonest first.


class Rivals(NamedTuple):
    words: list[Ambiguity]
    classifier: Classifier  # Its labels are places in a word's list of lemmas.


class Marks(NamedTuple):
    dropped: str = ""
    spared: str = ""  # Letters that keep such a mark, as ć does where an acute also shows stress.


class Bases(NamedTuple):
    """How words differ from their lemmas, besides in their endings."""

    marks: Marks
    beginnings: list[Beginning]
    classifier: Classifier  # Its weights add up to the log odds that a word takes a beginning.
    dictionary_has_lemmas: bool  # If so, the dictionary's words need no guess.


class LemmaTable(NamedTuple):
    edits: Sparse  # A row for each labelled word. Each value is ending * CASINGS + casing.
    endings: list[Ending]
    listed: ListedLemmas | None = None
    rivals: Rivals | None = None
    bases: Bases | None = None
    format_version: int = 3  # Of the file that it came from.

    def sources(
        self, tagger: Tagger, lexicon: Lexicon | None = None, groups: Ints | None = None
    ) -> Sources:
        """The kernel. A table may have words and states of its own, in place of the tagger's."""
        lexicon = lexicon or tagger.lexicon
        groups = tagger.view().of_state if groups is None else groups
        dictionary, patterns = None, list[Pattern]()
        if self.listed:
            irregular, patterns, *tables = self.listed
            dictionary = DictionaryLemmas(tagger.guesser.dictionary.entries, irregular, *tables)
        return Sources(lexicon, self.edits, self.endings, groups, dictionary, patterns)
