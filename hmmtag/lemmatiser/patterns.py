"""Learns from a dictionary's forms how to treat the words that it lacks.

It has far more words than a treebank, and so knows more suffixes: that -ooted loses two letters
and -oted one. Only those are kept that mend the guesses for several of its forms.
"""

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.lemmatiser.cells import edits_between, numbers_among
from hmmtag.lemmatiser.chooser import chooser_for
from hmmtag.lemmatiser.table import CASINGS, LemmaTable
from hmmtag.text.strings import are_equal, distinct

_LENGTHS = range(2, 8)  # Of suffixes.
_LEAST_MENDED = 2
_MOST_FORMS = 400_000


def with_patterns(
    table: LemmaTable, forms: Strings, lemmas: Strings, states: Ints, tagger: Tagger
) -> LemmaTable:
    assert table.listed is not None
    listed, lexicon, width = table.listed, tagger.lexicon, len(tagger.states)
    # A capital mostly marks a name, which teaches little about other words.
    kept = np.flatnonzero(~lexicon.folded(forms)[1])
    kept = kept[:: 1 + len(kept) // _MOST_FORMS]
    forms, lemmas, states = forms[kept], lemmas[kept], states[kept]
    edits, endings = edits_between(forms, lemmas, lexicon)
    spelt = forms.tolist()

    for length in _LENGTHS:
        # As if the dictionary lacked them.
        unaided = chooser_for(tagger, table._replace(listed=None))
        unaided.add_patterns(listed.patterns)
        is_right = are_equal(lexicon.folded(unaided.lemmas(forms, states))[0], lemmas)

        suffixes, suffix = distinct(Strings.of(form[-length:] for form in spelt))
        keys, node = np.unique(suffix.astype(np.int64) * width + states, return_inverse=True)
        counts = Sparse.of_cells(node, edits // CASINGS, 1.0, (len(keys), len(endings)))
        best = counts.best()
        mended = counts.at(np.arange(len(keys)), best) - np.bincount(node, is_right, len(keys))
        found = [
            (suffixes[keys[i] // width], int(keys[i] % width), endings[best[i]])
            for i in np.flatnonzero(mended >= _LEAST_MENDED)
            if endings[best[i]][0] <= length == len(suffixes[keys[i] // width])
        ]
        numbers, longer = numbers_among(table.endings, [ending for *_, ending in found])
        new = [
            (x, state, number)
            for (x, state, _), number in zip(found, numbers.tolist(), strict=True)
        ]
        listed = listed._replace(patterns=listed.patterns + new)
        table = table._replace(endings=longer, listed=listed)
    return table
