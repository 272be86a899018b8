"""What the plain models share: a table of moves between states, and an alphabet."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints, log, run_sums
from hmmtag.corpus.batch import Batch
from hmmtag.corpus.word_lines import Place, places_of
from hmmtag.errors import InputError, listed, quoted
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.base import BaseModel, Sample
from hmmtag.models.constraints import Constraints
from hmmtag.models.view import END, Shares, View
from hmmtag.strings import distinct

UNKNOWN = "<unk>"
MAX_CELLS = 50_000_000  # Of a table that must be written out in full.


def require_room(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        problem = f"a table of {rows:,} by {columns:,} is over the limit of {MAX_CELLS:,} cells"
        raise InputError(problem, "use fewer states or symbols, or --kind tagger, which is sparse")


def spelling_class(word: str) -> str:
    """The symbol that stands for unseen words spelt like this one, in a model that has it."""
    if any(map(str.isdigit, word)):
        return "<unk:9>"
    return "<unk:A>" if word[:1].isupper() else f"<unk:-{word[-2:]}>"


@dataclass(eq=False, kw_only=True)
class Markov(BaseModel):
    untagged_format = "tokens"

    symbols: list[str]
    moves: Sparse  # One more row for the start, and one more column for the end.

    @cached_property
    def has_end(self) -> bool:
        """An end that only the start leads to is the empty sequence's, and ends no other."""
        return bool(
            ((self.moves.columns == len(self.states)) & (self.moves.rows < len(self.states))).any()
        )

    @cached_property
    def _symbol_ids(self) -> dict[str, int]:
        return {symbol: i for i, symbol in enumerate(self.symbols)}

    @cached_property
    def _has_classes(self) -> bool:
        return any(symbol.startswith("<unk:") for symbol in self.symbols)

    def symbol_ids(self, words: list[str], ignore_case: bool = False) -> Ints:
        """The symbol that each word counts as, or -1."""
        ids, unknown = self._symbol_ids, self._symbol_ids.get(UNKNOWN, -1)

        def unseen(word: str) -> int:
            if ignore_case and word.lower() in ids:
                return ids[word.lower()]
            return ids.get(spelling_class(word), unknown) if self._has_classes else unknown

        return np.array([ids[word] if word in ids else unseen(word) for word in words], np.int32)

    def encode(self, batch: Batch) -> tuple[Ints, Ints]:
        """The symbols of the batch's different words, and which of those each word is."""
        words, which = distinct(batch.symbols)
        return self.symbol_ids(words, batch.ignores_case), which

    def knows(self, batch: Batch) -> Flags:
        return self.known_words.find(batch.symbols) >= 0

    @cached_property
    def known_words(self) -> Vocabulary:
        return Vocabulary(Strings.of(self.symbols))

    def tag_moves(self) -> Sparse:
        return self.moves

    def transitions(self, view: View) -> dict[str, Shares]:
        boundary = len(self.states)
        return view.rows_by_tag(self.moves, [boundary, *range(boundary * self.has_memory)])

    @staticmethod
    def can_name_state(name: str) -> bool:
        return name not in ("", END) and set(name).isdisjoint("\t\r\n")

    @staticmethod
    def keys_of(batch: Batch) -> Strings:
        return batch.symbols

    def word_facts(self, view: View, word: str) -> dict[str, Any]:
        symbol = int(self.symbol_ids([word])[0])
        if symbol < 0:
            problem = f"the model has no symbol {quoted(word)}"
            raise InputError(problem, f"it knows {listed(self.symbols)}")
        name = self.symbols[symbol]
        return {"word": word, "known": name == word, "symbol": name} | self.symbol_facts(
            view, symbol
        )

    @abstractmethod
    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]: ...

    def sample(
        self, count: int, length: int | None, random: "np.random.Generator"
    ) -> Iterator[Sample]:
        from hmmtag.models.plain.sampling import draw_paths

        paths, for_symbols = draw_paths(self, count, length, random), random.spawn(1)[0]
        symbols = Strings.of(self.symbols)
        return ((Batch(symbols[self.emit(x, for_symbols)], bounds), x) for x, bounds in paths)

    @abstractmethod
    def emit(self, states: Ints, random: "np.random.Generator") -> Ints:
        """A symbol from each state."""

    def move(self, sources: Ints, targets: Ints) -> Floats:
        """P(target | source), where ending is free in a model without an end state."""
        chances = self.moves.at(sources, targets)
        return chances if self.has_end else np.where(targets == len(self.states), 1.0, chances)

    def log_moves(self, states: Ints, bounds: Ints) -> Floats:
        """log P(states) for each sequence."""
        filled, boundary = np.diff(bounds) > 0, len(self.states)
        sources = np.roll(states, 1)
        sources[bounds[:-1][filled]] = boundary
        logs = run_sums(log(self.move(sources, states)), bounds)
        lasts = states[bounds[1:][filled] - 1]
        logs[filled] += log(self.move(lasts, np.full(len(lasts), boundary)))
        return logs

    @abstractmethod
    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        """Where each sequence becomes impossible: its length if it cannot end, or else -1."""

    def failures(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> dict[int, InputError]:
        dead_ends = self.dead_ends(batch, constraints)
        impossible = np.flatnonzero(dead_ends >= 0)
        words = np.minimum(batch.bounds[:-1] + dead_ends, batch.bounds[1:] - 1)[impossible]
        return {
            s: self._failure(batch, s, int(dead_ends[s]), place)
            for s, place in zip(impossible.tolist(), places_of(batch, words), strict=True)
        }

    def _failure(self, batch: Batch, sequence: int, position: int, where: Place) -> InputError:
        first, end = batch.bounds[sequence : sequence + 2]
        word = int(min(first + position, end - 1))
        symbol = batch.words.item(word)
        place = f"{quoted(symbol)} at position {word - first + 1}"
        key = symbol.upper() if batch.ignores_case else symbol
        remedy = "check the zeros in the model, or train it with --add"
        if first + position == end:
            problem = f"no path can end after {place}"
        elif self.symbol_ids([key], batch.ignores_case)[0] >= 0:
            problem = f"no path can reach {place}"
        else:
            problem = f"the model has no symbol {place}"
            remedy = f"it knows {listed(self.symbols)}; give it an {UNKNOWN} cell for the rest"
            if (self.symbol_ids(list(symbol[:50])) >= 0).all():
                remedy = "to read each character as a symbol, add --from chars"
        return InputError(f"the sequence has probability 0: {problem}", remedy, *where)
