"""The review: a second look at the words of which the tagger is not sure."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.review.rescoring import reviewed
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.constraints import Constraints
from hmmtag.models.view import View

if TYPE_CHECKING:
    from hmmtag.models.tagger.model import Tagger

_LEAST_OPINION = 1e-3
_SIGHTINGS, _CERTAIN = (1, 3, 10, 100), 0.9995
RISK_CLASSES = 2 * (len(_SIGHTINGS) + 1)


def risk_classes(times_seen: Floats, sureness: Floats) -> Ints:
    """Words go together by how often they were seen, and by whether their tag has any rival."""
    classes: Ints = 2 * np.digitize(times_seen, _SIGHTINGS) + (sureness >= _CERTAIN)
    return classes


class Review(NamedTuple):
    sure: float  # The posterior from which a word is left alone.
    classifier: Classifier
    parts: Sparse  # For each state, its columns of the classifier.
    # For each field and class of risk: how often a sure tag was right, over how often it should be.
    reliability: Floats
    # Where the states are many and so each is rare: a tagger of the first field alone.
    coarse: "Tagger | None"

    def posteriors(
        self, tagger: "Tagger", keys: Strings, bounds: Ints, constraints: Constraints | None
    ) -> Sparse:
        table = first_pass(tagger, self.coarse, keys, bounds, constraints)
        return reviewed(
            tagger.describer, keys, bounds, table, self.sure, self.classifier, self.parts
        )

    def calibrated(self, sureness: Floats, times_seen: Floats, view: View) -> Floats:
        """Less the chance of what the tagger never thought of, such as a word's new use."""
        shares: Floats = self.reliability[view.positions].prod(0)
        return sureness * shares[risk_classes(times_seen, sureness)]


def first_pass(
    tagger: "Tagger",
    coarse: "Tagger | None",
    keys: Strings,
    bounds: Ints,
    constraints: Constraints | None = None,
) -> Sparse:
    """The tagger's posteriors. A first field's share is a geometric mean with the coarse one's."""
    table = tagger.lattice.posteriors(keys, bounds, constraints)[0]
    if coarse is None:
        return table
    view = tagger.view()
    own, second = (
        opinion.at(table.rows, view.of_state[table.columns]) + _LEAST_OPINION
        for opinion in (view.summed(table), coarse.lattice.posteriors(keys, bounds)[0])
    )
    return table.with_values(table.values * (second / own) ** 0.5).shares()
