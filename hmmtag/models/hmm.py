"""Plain first-order models: the hidden Markov model, and the visible Markov chain."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hmmtag.arrays import Flags, Floats, Ints, bounds_of, log, run_sums
from hmmtag.corpus.batch import Batch
from hmmtag.corpus.detect import HEAD_BYTES
from hmmtag.corpus.text import distinct
from hmmtag.errors import InputError, listed, quoted
from hmmtag.kernels.dense import Dense
from hmmtag.kernels.sparse import Sparse
from hmmtag.kernels.strings import Strings
from hmmtag.kernels.vocabulary import Vocabulary
from hmmtag.models.base import BaseModel, Layer, Tracer
from hmmtag.models.limits import Limits

END, UNKNOWN = "</s>", "<unk>"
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
        return Vocabulary(Strings.of(self.symbols)).find(batch.symbols) >= 0

    def tag_moves(self) -> Sparse:
        return self.moves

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
    def dead_ends(self, batch: Batch, limits: Limits | None) -> Ints:
        """Where each sequence becomes impossible: its length if it cannot end, or else -1."""

    def failures(self, batch: Batch, limits: Limits | None = None) -> dict[int, InputError]:
        dead_ends = self.dead_ends(batch, limits)
        impossible = np.flatnonzero(dead_ends >= 0).tolist()
        return {s: self._failure(batch, s, int(dead_ends[s])) for s in impossible}

    def _failure(self, batch: Batch, sequence: int, position: int) -> InputError:
        first, end = batch.bounds[sequence : sequence + 2]
        word = int(min(first + position, end - 1))
        symbol = batch.words.item(word)
        place = f"{quoted(symbol)} at position {word - first + 1}"
        remedy = "check the zeros in the model, or train it with --add"
        if first + position == end:
            problem = f"no path can end after {place}"
        elif (
            self.symbol_ids([symbol.upper() if batch.ignores_case else symbol], batch.ignores_case)[
                0
            ]
            >= 0
        ):
            problem = f"no path can reach {place}"
        else:
            problem = f"the model has no symbol {place}"
            remedy = f"it knows {listed(self.symbols)}; give it an {UNKNOWN} cell for the rest"
            if (self.symbol_ids(list(symbol[:50])) >= 0).all():
                remedy = "to read each character as a symbol, add --from chars"
        return batch.error(word, f"the sequence has probability 0: {problem}", remedy)


@dataclass(eq=False, kw_only=True)
class Hmm(Markov):
    kind = "hmm"

    emissions: Floats  # A row for each symbol.

    @cached_property
    def dense_moves(self) -> Floats:
        moves = self.moves.dense()
        if not self.has_end:
            moves[:-1, -1] = 1
        return moves

    @property
    def block_bytes(self) -> int:
        """Less for more states, since posteriors take a number for each symbol and state."""
        return max(HEAD_BYTES, super().block_bytes // len(self.states))

    def emissions_of(self, symbols: Ints) -> Floats:
        return np.where(symbols[:, None] >= 0, self.emissions[symbols], 0)

    def _kernel(self, batch: Batch, limits: Limits | None) -> tuple[Dense, Ints]:
        """A kernel for the batch's own symbols, and each word's row in it."""
        symbols, which = self.encode(batch)
        emissions = self.emissions_of(symbols)
        if limits is not None and not limits.widen:
            # A word under a rule is a new symbol, which only the allowed states emit.
            masks = np.vstack([limits.allowed.dense() > 0, np.ones(len(self.states))])
            masks[~masks.any(1)] = 1
            keys = which.astype(np.int64) * len(masks) + limits.rule_of_word % len(masks)
            keys, which = np.unique(keys, return_inverse=True)
            emissions = emissions[keys // len(masks)] * masks[keys % len(masks)]
        return Dense(self.dense_moves, emissions), which.astype(np.int32, copy=False)

    def best_paths(self, batch: Batch, limits: Limits | None = None) -> Ints:
        kernel, rows = self._kernel(batch, limits)
        return kernel.viterbi(rows, batch.bounds)[0]

    def dead_ends(self, batch: Batch, limits: Limits | None) -> Ints:
        kernel, rows = self._kernel(batch, limits)
        return kernel.viterbi(rows, batch.bounds)[2]

    def posteriors(self, batch: Batch, limits: Limits | None = None) -> tuple[Sparse, Floats]:
        kernel, rows = self._kernel(batch, limits)
        table, log_likelihoods = kernel.posteriors(rows, batch.bounds)
        del kernel, rows  # Ten million positions should fit in well under a gigabyte.
        count, width = table.shape
        columns = np.tile(np.arange(width, dtype=np.int32), count)
        offsets = np.arange(0, table.size + 1, width)
        return Sparse(offsets, columns, table.ravel(), width), log_likelihoods

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        symbols, which = self.encode(batch)
        emitted = run_sums(log(self.emissions_of(symbols))[which, states], batch.bounds)
        return emitted + self.log_moves(states, batch.bounds)

    def tracer(self, sentence: Batch) -> Tracer:
        kernel, rows = self._kernel(sentence, None)
        kernel.viterbi(rows, sentence.bounds)
        return kernel.trace

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        symbols, which = self.encode(sentence)
        moves = self.dense_moves
        for position, emissions in enumerate(self.emissions_of(symbols)[which]):
            yield Layer(
                self.state_names, moves[:-1, :-1] if position else moves[-1:, :-1], emissions
            )
        yield Layer([END], moves[:-1, -1:], np.ones(1))


@dataclass(eq=False, kw_only=True)
class Chain(Markov):
    """Its states are its symbols. It stays sparse, since there may be a state for every word."""

    kind = "chain"

    order: int = 1  # At 0 only the start's row is filled, and it serves after every state too.

    @cached_property
    def has_end(self) -> bool:
        is_end = self.moves.columns == len(self.states)
        return bool((is_end & ((self.moves.rows < len(self.states)) | (self.order == 0))).any())

    def move(self, sources: Ints, targets: Ints) -> Floats:
        return super().move(
            sources if self.order else np.full_like(sources, len(self.states)), targets
        )

    def _path(self, batch: Batch) -> Ints:
        symbols, which = self.encode(batch)
        return symbols[which]

    def dead_ends(self, batch: Batch, limits: Limits | None) -> Ints:
        path, boundary = self._path(batch), len(self.states)
        stuck = self.move(np.where(batch.opens, boundary, np.roll(path, 1)), path) == 0
        next_stuck = np.append(np.flatnonzero(stuck), len(path))
        first_stuck = next_stuck[np.searchsorted(next_stuck, batch.bounds[:-1])]
        positions = np.minimum(first_stuck, batch.bounds[1:]) - batch.bounds[:-1]
        return np.where(np.isinf(self.log_moves(path, batch.bounds)), positions, -1)

    def best_paths(self, batch: Batch, limits: Limits | None = None) -> Ints:
        path = self._path(batch)
        path[np.repeat(np.isinf(self.log_moves(path, batch.bounds)), np.diff(batch.bounds))] = -1
        return path

    def posteriors(self, batch: Batch, limits: Limits | None = None) -> tuple[Sparse, Floats]:
        path = self.best_paths(batch)
        possible = path >= 0
        table = Sparse(
            bounds_of(possible), path[possible], np.ones(possible.sum()), len(self.states)
        )
        return table, self.log_moves(path, batch.bounds)

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        return self.log_moves(np.where(states == self._path(batch), states, -1), batch.bounds)

    def tracer(self, sentence: Batch) -> Tracer:
        def trace(path: Ints, end: int) -> tuple[Ints, Ints, Floats]:
            path[:] = self._path(sentence)
            return np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0)

        return trace

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        path, names = np.append(self._path(sentence), len(self.states)), [*self.state_names, END]
        for state, chance in zip(path, self.move(np.roll(path, 1), path), strict=True):
            yield Layer([names[state]], np.array([[chance]]), np.ones(1))
