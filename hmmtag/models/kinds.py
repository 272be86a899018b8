"""The kinds of model, by the name that files and --kind give them."""

from hmmtag.models.base import BaseModel
from hmmtag.models.plain.chain import Chain
from hmmtag.models.plain.hmm import Hmm
from hmmtag.models.tagger.model import Tagger

KINDS: dict[str, type[BaseModel]] = {model.kind: model for model in (Tagger, Hmm, Chain)}
