"""What every kind of HMM can answer. The pipeline and the views are written against this.

To add a kind:

1. Subclass `BaseHmm`, or `Markov` for a plain one, and write its abstract methods.
2. Read and write its members in `models/file.py`.
3. Add a row to the table in `models/training.py`, and a method of EM to `unsupervised/learning.py`.
4. Test it against enumeration, and on release keep a small one under `tests/released/`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from hmmtag.corpus.options import BLOCK_BYTES
from hmmtag.errors import InputError, OptionError, listed
from hmmtag.hmm.k_best import Route
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.view import Shares, State, View
from hmmtag.kernels.arrays import Flags, Floats, Ints
from hmmtag.kernels.tables.constraints import Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import JOINER, ONE_TAG, Batch

MAX_TAGS = 10_000

Provenance = dict[str, Any]
Sample = tuple[Batch, Ints]  # Words, and their states.


def induced_names(count: int) -> list[str]:
    return [f"S{i + 1}" for i in range(count)]


def routes_of(batch: Batch, path: Ints, log_joints: Floats) -> Iterator[Route]:
    return map(Route, (path[span] for span in batch.spans()), log_joints.tolist())


@dataclass(eq=False, kw_only=True)
class BaseHmm(ABC):
    """Never changed once made, so threads may share it. Empty sentences score 0."""

    kind: ClassVar[str]
    untagged_format: ClassVar[str]
    hides_states: ClassVar[bool] = True  # If not, its tags would only repeat its words.
    reads_words: ClassVar[bool] = False  # Sentences of them, and not any symbols at any length.

    states: list[State]
    fields: tuple[str, ...] = ONE_TAG
    provenance: Provenance = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # From loading.

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}  # Not the caches.

    @abstractmethod
    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        """Each word's state on the Viterbi path; -1 throughout an impossible sequence."""

    @abstractmethod
    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        """P(state | sequence) for each word, and each sequence's log likelihood."""

    @abstractmethod
    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        """Without the posteriors, which comes cheaper."""

    @abstractmethod
    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        """log P(words, states) for each sequence."""

    @abstractmethod
    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        """The best paths of one possible sequence, with their log joints less the first's."""

    @abstractmethod
    def layers(self, sentence: Batch) -> Iterator[Layer]:
        """The trellis of one sequence: a layer for each word, then one for the end."""

    @abstractmethod
    def knows(self, batch: Batch) -> Flags:
        """Which words the model was taught."""

    @abstractmethod
    def tag_transitions(self) -> tuple[Sparse, Ints]:
        """First-order transitions from symbol to symbol, with a last row for the start and column
        for the end; and the state that each other row stands for."""

    @abstractmethod
    def sample(
        self, count: int, length: int | None, random: "np.random.Generator"
    ) -> Iterator[Sample]:
        """That many sequences, none of them empty. Given a length, the end state is ignored."""

    @property
    @abstractmethod
    def known_words(self) -> Vocabulary: ...

    @property
    @abstractmethod
    def format_version(self) -> int:
        """The first in which it can be saved."""

    @abstractmethod
    def transitions_by_tag(self, view: View) -> dict[str, Shares]:
        """P(next tag | tag), the start's row first."""

    @abstractmethod
    def emissions_by_tag(self, view: View) -> tuple[Sparse, list[str]] | None:
        """P(word | tag), a row for each tag, and the words. None if the states are visible."""

    @abstractmethod
    def word_facts(self, view: View, word: str) -> dict[str, Any]:
        """Why a word gets its tags: what `inspect --word --json` prints."""

    @staticmethod
    @abstractmethod
    def keys_of(batch: Batch) -> Strings:
        """The words as this kind of model looks them up."""

    @staticmethod
    def can_name_state(name: str) -> bool:
        """Whether its file could hold a state of this name."""
        return bool(name)

    @property
    def has_memory(self) -> bool:
        """If not, the start's row of `tag_transitions` serves after every state too."""
        return True

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        """Each sequence's Viterbi path. That of an impossible one has a log joint of -inf."""
        path = self.best_paths(batch)
        return routes_of(batch, path, self.log_joints(batch, path))

    def structure(self) -> dict[str, Any]:
        """What `inspect` shows of silent states, emitting arcs and longer memory."""
        return {}

    def marginals(self, batch: Batch, constraints: Constraints | None = None) -> Sparse:
        """The posteriors alone, which may come cheaper."""
        return self.posteriors(batch, constraints)[0]

    def failures(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> dict[int, InputError]:
        """Why each impossible sequence is so."""
        return {}

    def commonest_labels(self, batch: Batch, view: View) -> Ints | None:
        """The most-frequent-tag baseline, if the model has the counts for it."""
        return None

    @cached_property
    def state_names(self) -> list[str]:
        return [JOINER.join(state) for state in self.states]

    @cached_property
    def _views(self) -> dict[tuple[str, ...], View]:
        return {}

    def view(self, *names: str) -> View:
        """Through the named fields, or the first."""
        names = names or self.fields[:1]
        if names not in self._views:
            for name in names:
                if name not in self.fields:
                    remedy = f"it has {listed(self.fields)}"
                    if len(self.fields) == 1:
                        remedy = "it has a single field, so leave --field out"
                    raise OptionError(f"the model has no field {name}", remedy)
            self._views[names] = View(self.states, [self.fields.index(name) for name in names])
        return self._views[names]

    @property
    def block_bytes(self) -> int:
        """How much text to take at a time."""
        return BLOCK_BYTES

    @property
    def is_induced(self) -> bool:
        """Whether its states have only the names that `em --states` gives."""
        return self.state_names == induced_names(len(self.states))
