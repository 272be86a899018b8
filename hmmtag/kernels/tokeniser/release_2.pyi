from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.wordlist import WordList

class EndingJudge(Expander):
    def __init__(
        self,
        words: WordList,
        tokens: Strings,
        records: Sparse,
        olds: Strings,
        hosts: Strings,
        classifier: Classifier,
    ) -> None: ...
