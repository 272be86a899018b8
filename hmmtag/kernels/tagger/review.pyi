from hmmtag.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.clues import Clues
from hmmtag.kernels.text.strings import Strings

LEAST_POSTERIOR: float

def doubtful(
    clues: Clues, words: Strings, bounds: Ints, posteriors: Sparse, sure: float
) -> tuple[Ints, Ints, Ints]: ...
def reviewed(
    clues: Clues,
    words: Strings,
    bounds: Ints,
    posteriors: Sparse,
    sure: float,
    classifier: Classifier,
    parts: Sparse,
) -> Sparse: ...
