"""A linear classifier in JSON."""

import msgspec
import numpy as np

from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.serialising.tables import Numbers, SparseFile, require

_WEIGHTS = -1e3, 1e3


class ClassifierFile(msgspec.Struct, forbid_unknown_fields=True):
    steps: Numbers  # From each feature's key to the next, starting at 0.
    weights: SparseFile
    trust: float

    @staticmethod
    def of(classifier: Classifier) -> "ClassifierFile":
        steps = Numbers.of(np.diff(classifier.keys, prepend=0))
        return ClassifierFile(steps, SparseFile.of(classifier.weights), classifier.trust)

    def read(self, name: str, labels: int) -> Classifier:
        keys = np.cumsum(self.steps.read(True))
        require(keys.max(initial=0) < 2**31, f"a feature of {name} is out of range")
        require(_WEIGHTS[0] <= self.trust <= _WEIGHTS[1], f"the trust of {name} is out of range")
        weights = self.weights.read(name, len(keys), labels, _WEIGHTS)
        return Classifier(keys.astype(np.int32), weights, self.trust)
