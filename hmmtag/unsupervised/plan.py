"""What `em` is asked to do, checked before any text is read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.errors import OptionError
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.file import MOST_EXPECTED_WEIGHT
from hmmtag.models.parts import ModelParts

MOST_STATES = 2000
TABLES = ("start", "transitions", "emissions")


@dataclass(frozen=True)
class Plan:
    """None stands for the default."""

    start: ModelParts | None = None
    labelled: Labelled | None = None
    lexicon: TagDictionary | None = None
    states: Sequence[int] | None = None  # The sizes to try, the smallest first.
    rounds: int | None = None
    tolerance: float | None = None
    weight: float | None = None
    hard: bool = False
    init: Literal["clusters", "random"] | None = None
    restarts: int | None = None
    seed: int = 0
    freeze: Sequence[str] = ()
    ties: Sequence[Sequence[str]] = ()
    dictionary: TagDictionary | None = None  # Evidence for a tagger's guesser.
    finds_topology: bool = False
    mix: Sequence[BaseHmm] = ()

    @property
    def model(self) -> BaseHmm | None:
        return self.start.hmm if self.start else None

    @property
    def is_for_tagger(self) -> bool:
        """A tagger keeps counts, where a plain model has tables to freeze or tie."""
        return self.model.reads_words if self.model else self.labelled is not None

    def __post_init__(self) -> None:
        has_model = self.model is not None or self.labelled is not None
        is_from_nothing = self.states is not None or self.finds_topology
        if has_model + (self.lexicon is not None) + is_from_nothing + bool(self.mix) != 1:
            remedy = "give one of --labelled FILE, -m MODEL, --lexicon FILE, --states K or --mix"
            raise OptionError("em needs exactly one place to start from", remedy)
        if self.model is not None and not self.model.hides_states:
            raise OptionError(
                "a chain has nothing hidden to learn", "use 'hmmtag train --kind chain'"
            )
        if self.model is not None and self.is_for_tagger and self.labelled is not None:
            remedy = "leave one out; to add labelled sentences, train on them all first"
            raise OptionError("--labelled does not go with a tagger as -m", remedy)
        self._check_uses()
        self._check_values()

    def _check_uses(self) -> None:
        def refuse(is_given: object, problem: str) -> None:
            if is_given:
                raise OptionError(problem, "leave it out")

        if self.is_for_tagger:
            refuse(self.freeze or self.ties, "--freeze and --tie apply only to a plain HMM")
        elif self.labelled is None:
            refuse(self.weight is not None, "--weight applies only beside labelled counts")
        if self.dictionary is not None and not self.is_for_tagger:
            remedy = "start from --labelled or a tagger; a plain HMM takes its tags from --lexicon"
            raise OptionError("--dictionary applies only to a tagger", remedy)
        if len(self.mix) == 1:
            raise OptionError("--mix needs two models or more", "repeat it, as in --mix A --mix B")
        if self.mix or self.finds_topology:
            start = "--mix" if self.mix else "--states auto"
            refuse(
                self.freeze or self.ties or self.hard,
                f"--freeze, --tie and --hard do not go with {start}",
            )
            refuse(self.init or self.restarts, f"--init and --restarts do not go with {start}")
        if self.states is None:
            refuse(self.init or self.restarts, "--init and --restarts apply only with --states")
        if "emissions" in self.freeze:
            refuse(self.ties, "--tie does not go with --freeze emissions")

    def _check_values(self) -> None:
        def require(holds: bool, rule: str) -> None:
            if not holds:
                raise OptionError(rule, "give such a value, or leave it out for the default")

        if self.states is not None:
            fits = len(self.states) > 0 and 1 <= self.states[0] <= self.states[-1] <= MOST_STATES
            require(fits, f"--states runs from 1 to {MOST_STATES:,}, the smaller first")
        if self.weight:
            fits = 1e-9 <= self.weight <= MOST_EXPECTED_WEIGHT
            require(fits, f"--weight is 0, or from 1e-9 to {MOST_EXPECTED_WEIGHT:g}")
        require(0 <= (self.tolerance or 0) < math.inf, "--tolerance is 0 or more")
        require((self.rounds or 0) >= 0, "--rounds is 0 or more")
        require(self.restarts is None or self.restarts >= 1, "--restarts is 1 or more")
        require(self.init in (None, "clusters", "random"), "--init is clusters or random")
        require(set(self.freeze) <= set(TABLES), f"--freeze is one of {', '.join(TABLES)}")
