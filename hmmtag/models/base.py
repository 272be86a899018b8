"""What every kind of model can do. The tasks and views are written against this alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints
from hmmtag.corpus.batch import JOINER, ONE_TAG, Batch
from hmmtag.corpus.options import BLOCK_BYTES, UD_TAGS
from hmmtag.errors import InputError, OptionError, listed
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.constraints import Constraints
from hmmtag.splitting.tokeniser import Tokeniser

MAX_TAGS = 10_000

State = tuple[str, ...]  # A tag for each field.
Provenance = dict[str, Any]
# Completes a path backwards from a position, and returns the detours: see `Lattice.trace`.
Tracer = Callable[[Ints, int], tuple[Ints, Ints, Floats]]


def induced_names(count: int) -> list[str]:
    return [f"S{i + 1}" for i in range(count)]


class Layer(NamedTuple):
    """One position of a trellis."""

    names: list[str]
    entering: Floats  # From each of the last layer's states, or from the start, to each of these.
    emissions: Floats


class View:
    """A model's states as seen through some of its fields, which may make several alike."""

    def __init__(self, states: list[State], positions: list[int]) -> None:
        spelt = [JOINER.join(state[i] for i in positions) for state in states]
        self.names = list(dict.fromkeys(spelt))
        self.index = {name: i for i, name in enumerate(self.names)}
        self.of_state: Ints = np.array([self.index[name] for name in spelt], np.int32)
        # One more entry, which -1 reaches: the words of an impossible sequence have no tag.
        self._of_state = np.append(self.of_state, np.int32(-1))
        self._strings = Strings.of([*self.names, ""])

    def labels(self, states: Ints) -> Ints:
        return self._of_state[states]

    def strings(self, labels: Ints) -> Strings:
        return self._strings[labels]

    def summed(self, table: Sparse) -> Sparse:
        """A table with a column for each state, as one with a column for each label."""
        if len(self.names) == table.width:
            return table
        shape = table.height, len(self.names)
        return Sparse.of_cells(table.rows, self.of_state[table.columns], table.values, shape)


@dataclass(eq=False, kw_only=True)
class BaseModel(ABC):
    """Never changed once made, so threads may share it. Empty sentences score 0."""

    kind: ClassVar[str]
    untagged_format: ClassVar[str]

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
    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        """log P(words, states) for each sequence."""

    @abstractmethod
    def tracer(self, sentence: Batch) -> Tracer:
        """For listing the best paths of one possible sequence."""

    @abstractmethod
    def layers(self, sentence: Batch) -> Iterator[Layer]:
        """The trellis of one sequence: a layer for each word, then one for the end."""

    @abstractmethod
    def knows(self, batch: Batch) -> Flags:
        """Which words the model was taught."""

    @abstractmethod
    def tag_moves(self) -> Sparse:
        """P(next state | state), with one more row for the start and column for the end."""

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
    def tokeniser(self) -> Tokeniser:
        return Tokeniser()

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

    def conllu_field(self, name: str) -> str:
        """Where the tags of a field with no CoNLL-U name go in CoNLL-U."""
        return "upos" if UD_TAGS.issuperset(self.view(name).names) else "xpos"
