"""Sets up the kernel that gives a word its lemma by its spelling and its state."""

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.lemmatiser.choice import Chooser
from hmmtag.kernels.lemmatiser.edits import Endings
from hmmtag.kernels.lemmatiser.listed import Listed
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.lemmatiser.table import LemmaTable


def chooser_for(tagger: Tagger, table: LemmaTable) -> Chooser:
    return chooser_of(tagger.lexicon, tagger.view().of_state, table, tagger)


def chooser_of(lexicon: Lexicon, groups: Ints, table: LemmaTable, tagger: Tagger) -> Chooser:
    """For a table with words and states of its own. The tagger gives only its dictionary."""
    endings = Endings(table.endings, lexicon.is_turkic)
    if table.listed is None:
        return Chooser(lexicon, table.edits, endings, groups, None, table.is_cautious)

    irregular, patterns, *tables = table.listed
    listed = Listed(tagger.guesser.dictionary.entries, irregular, *tables)
    chooser = Chooser(lexicon, table.edits, endings, groups, listed, table.is_cautious)
    chooser.add_patterns(patterns)
    return chooser
