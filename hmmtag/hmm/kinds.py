"""The kinds of model, by the name that files and --kind give them."""

from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.plain.chain import Chain
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.tagger.model import Tagger

KINDS: dict[str, type[BaseHmm]] = {model.kind: model for model in (Tagger, Hmm, Chain)}
