from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings

def features(
    known: Lexicon, words: Strings, bases: Strings, before: Strings, facts: Ints
) -> Ints: ...
def log_odds(classifier: Classifier, keys: Ints) -> Floats: ...
