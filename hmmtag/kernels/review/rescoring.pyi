from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.review.features import WordFeatures
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings

LEAST_POSTERIOR: float

def doubtful(
    describer: WordFeatures, words: Strings, bounds: Ints, posteriors: Sparse, sure: float
) -> tuple[Ints, Ints, Ints]: ...
def reviewed(
    describer: WordFeatures,
    words: Strings,
    bounds: Ints,
    posteriors: Sparse,
    sure: float,
    classifier: Classifier,
    parts: Sparse,
) -> Sparse: ...
