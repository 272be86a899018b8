"""What the plain models share: transitions between states, an alphabet, and decoding on a graph."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from hmmtag.errors import InputError, ModelError, OptionError, listed, quoted
from hmmtag.hmm.base import BaseHmm, Sample
from hmmtag.hmm.k_best import Route, best_branches
from hmmtag.hmm.plain.contexts import Contexts
from hmmtag.hmm.plain.graph import Graph, graph_layers, of_contexts
from hmmtag.hmm.recurrences import Layer
from hmmtag.hmm.view import END, START, Shares, View, ranked
from hmmtag.kernels.arrays import Flags, Floats, Ints, bounds_of, log, ranges, run_sums
from hmmtag.kernels.plain.dense import DenseTrellis
from hmmtag.kernels.plain.trellis import GraphTrellis
from hmmtag.kernels.plain.walk import ONWARD, draw
from hmmtag.kernels.tables.constraints import NO_RULE, Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import Batch, Place
from hmmtag.text.strings import distinct

UNKNOWN = "<unk>"
MAX_CELLS = 50_000_000  # Of a table that must be written out in full.
MAX_TRANSITIONS = 20_000_000  # Of a model with a longer memory.
MOST_SHOWN = 8

_STEPS = 1 << 16  # Drawn at a time.
_LONGEST = 100_000_000


def require_room(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        problem = f"a table of {rows:,} by {columns:,} is over the limit of {MAX_CELLS:,} cells"
        raise InputError(problem, "use fewer states or symbols, or --kind tagger, which is sparse")


def require_room_for_transitions(count: int) -> None:
    if count > MAX_TRANSITIONS:
        problem = f"this model would need {count:,} moves, and the limit is {MAX_TRANSITIONS:,}"
        raise InputError(problem, "give a lower --order, or leave --add out, or use fewer symbols")


def spelling_class(word: str) -> str:
    """The symbol that stands for unseen words spelt like this one, in a model that has it."""
    if any(map(str.isdigit, word)):
        return "<unk:9>"
    return "<unk:A>" if word[:1].isupper() else f"<unk:-{word[-2:]}>"


@dataclass(eq=False, kw_only=True)
class Markov(BaseHmm):
    untagged_format = "tokens"

    symbols: list[str]
    transitions: Sparse  # One more row for the start, and one more column for the end.
    contexts: Contexts | None = None  # If so, `transitions` is their first-order summary.

    @property
    def format_version(self) -> int:
        return 1 if self.is_first_order else 2

    @property
    def is_first_order(self) -> bool:
        """Whether it has no longer memory, and every state emits a symbol of its own accord."""
        return self.contexts is None

    @cached_property
    def memory(self) -> Contexts:
        """Its own table of transitions, with the past that each row follows."""
        return self.contexts or Contexts.of_first_order(self.transitions, self.has_memory)

    def with_transitions(self, rows: Sparse) -> Self:
        """With other rows in its `memory`."""
        if self.contexts is None:
            return replace(self, transitions=rows)
        contexts = self.contexts._replace(rows=rows)
        return replace(self, contexts=contexts, transitions=contexts.first_order())

    @cached_property
    def has_end(self) -> bool:
        """An end that only the start leads to is the empty sequence's, and ends no other."""
        (pasts, rows), boundary = self.memory, len(self.states)
        return any(
            pasts[row] != (boundary,) for row in rows.rows[rows.columns == boundary].tolist()
        )

    @cached_property
    def graph(self) -> Graph:
        require_room_for_transitions(self.memory.lowered_size())
        return of_contexts(self.memory, self.has_end)

    @abstractmethod
    def emission_rows(self, symbols: Ints) -> Sparse:
        """For each symbol, or -1, its probability from each of the graph's sources."""

    def dense_kernel(self, symbols: Ints, rows: Ints, bounds: Ints) -> DenseTrellis | None:
        """For the sequences `symbols[rows]`, if that is quicker than the graph."""
        return None

    @property
    def source_states(self) -> Ints:
        """The state that each of the graph's sources belongs to."""
        return np.arange(len(self.states))

    def structure(self) -> dict[str, Any]:
        if self.contexts is None:
            return {}
        before, after = [*self.state_names, START], [*self.state_names, END]
        pasts, rows = self.contexts
        listed = [(row, past) for row, past in enumerate(pasts) if past]
        return {
            "contexts": [[before[state] for state in past] for _, past in listed],
            "after_contexts": [ranked(after, *rows.row(row), MOST_SHOWN) for row, _ in listed],
        }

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

    def tag_transitions(self) -> tuple[Sparse, Ints]:
        if self.is_first_order:
            return self.transitions, np.arange(len(self.states))
        transitions, states = self.graph.without_silence(), self.graph.labels[: self.graph.emitting]
        # A past that cannot come about would look like a second way for the model to settle.
        kept = np.array(sorted(_reachable(transitions.rows, transitions.columns, len(states))))
        transitions = transitions.take(kept)
        columns = np.searchsorted(kept, transitions.columns)
        return Sparse(transitions.offsets, columns, transitions.values, len(kept)), states[
            kept[:-1]
        ]

    def transitions_by_tag(self, view: View) -> dict[str, Shares]:
        boundary = len(self.states)
        return view.rows_by_tag(self.transitions, [boundary, *range(boundary * self.has_memory)])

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
        name, facts = self.symbols[symbol], self.symbol_facts(view, symbol)
        return {"word": word, "known": name == word, "symbol": name} | facts

    @abstractmethod
    def symbol_facts(self, view: View, symbol: int) -> dict[str, Shares]: ...

    def sample(
        self, count: int, length: int | None, random: "np.random.Generator"
    ) -> Iterator[Sample]:
        if length is None and not self.has_end:
            raise OptionError(
                "this model has no end state", "say how long to go on, with --length N"
            )
        transitions, sources = self.transitions, np.arange(len(self.states), dtype=np.int32)
        if not self.is_first_order:
            transitions, sources = self.graph.without_silence(), self.graph.sources
        states = self.source_states[sources]
        walker = _Walker(
            transitions, [self.state_names[x] for x in states], self.has_memory, random
        )

        paths = walker.paths(count) if length is None else walker.paths_of_length(count, length)
        symbols, for_symbols = Strings.of(self.symbols), random.spawn(1)[0]
        return (
            (Batch(symbols[self.emit(sources[nodes], for_symbols)], bounds), states[nodes])
            for nodes, bounds in paths
        )

    @abstractmethod
    def emit(self, sources: Ints, random: "np.random.Generator") -> Ints:
        """A symbol from each."""

    def transition(self, sources: Ints, targets: Ints) -> Floats:
        """P(target | source), where ending is free in a model without an end state."""
        chances = self.transitions.at(sources, targets)
        return chances if self.has_end else np.where(targets == len(self.states), 1.0, chances)

    def log_transitions(self, states: Ints, bounds: Ints) -> Floats:
        """log P(states) for each sequence."""
        filled, boundary = np.diff(bounds) > 0, len(self.states)
        sources = np.roll(states, 1)
        sources[bounds[:-1][filled]] = boundary
        logs = run_sums(log(self.transition(sources, states)), bounds)
        lasts = states[bounds[1:][filled] - 1]
        logs[filled] += log(self.transition(lasts, np.full(len(lasts), boundary)))
        return logs

    def _emitted(self, batch: Batch, constraints: Constraints | None) -> tuple[Sparse, Ints]:
        """The emissions of the batch's own symbols, and each word's row in them."""
        symbols, which = self.encode(batch)
        table = self.emission_rows(symbols)
        if constraints is not None and not constraints.widen:
            # A word under a rule is a new symbol, which only the allowed states emit.
            rules = np.where(constraints.binds, constraints.rule_of_word, NO_RULE)
            size = constraints.allowed.height + 1
            keys, which = np.unique(which.astype(np.int64) * size + rules + 1, return_inverse=True)
            table = table.take(keys // size)
            rules = (keys % size - 1)[table.rows]
            is_allowed = constraints.allowed.at(rules, self.source_states[table.columns]) > 0
            table = table.where(is_allowed | (rules == NO_RULE))
        return table, which.astype(np.int32, copy=False)

    def _trellis(self, batch: Batch, constraints: Constraints | None) -> GraphTrellis:
        return GraphTrellis(self.graph, *self._emitted(batch, constraints), batch.bounds)

    def _route(self, nodes: Ints, log_joint: float) -> Route:
        return Route(self.graph.states_on(nodes), log_joint)

    def best_paths(self, batch: Batch, constraints: Constraints | None = None) -> Ints:
        nodes, _, _, dead_ends = self._trellis(batch, constraints).best_routes()
        path = np.full(len(batch.words), -1, np.int32)
        path[np.repeat(dead_ends < 0, np.diff(batch.bounds))] = self.graph.states_on(nodes)
        return path

    def best_routes(self, batch: Batch) -> Iterator[Route]:
        nodes, cuts, log_joints, _ = self._trellis(batch, None).best_routes()
        return map(self._route, np.split(nodes, cuts[1:-1]), log_joints.tolist())

    def next_best(self, sentence: Batch, wanted: int) -> list[Route]:
        found = best_branches(self._trellis(sentence, None).branch, wanted)
        return [self._route(backwards[::-1], share) for backwards, share in found]

    def log_joints(self, batch: Batch, states: Ints) -> Floats:
        """By the best way through any silent states."""
        constraints = Constraints.forcing(states, len(self.states))
        return self._trellis(batch, constraints).best_routes()[2]

    def log_likelihoods(self, batch: Batch, constraints: Constraints | None = None) -> Floats:
        return self._trellis(batch, constraints).log_likelihoods()

    def posteriors(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> tuple[Sparse, Floats]:
        labels = self.graph.labels[: self.graph.emitting]
        return self._trellis(batch, constraints).posteriors(labels, len(self.states))

    def layers(self, sentence: Batch) -> Iterator[Layer]:
        table, rows = self._emitted(sentence, None)
        return graph_layers(self.graph, table.take(rows), self.state_names, self.hides_states)

    def dead_ends(self, batch: Batch, constraints: Constraints | None) -> Ints:
        """Where each sequence becomes impossible: its length if it cannot end, or else -1."""
        return self._trellis(batch, constraints).best_routes()[3]

    def failures(
        self, batch: Batch, constraints: Constraints | None = None
    ) -> dict[int, InputError]:
        dead_ends = self.dead_ends(batch, constraints)
        impossible = np.flatnonzero(dead_ends >= 0)
        words = np.minimum(batch.bounds[:-1] + dead_ends, batch.bounds[1:] - 1)[impossible]
        return {
            s: self._failure(batch, s, int(dead_ends[s]), place)
            for s, place in zip(impossible.tolist(), batch.places_of(words), strict=True)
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
            elif batch.ignores_case and symbol in ("-", "."):
                remedy = "that is a gap of an alignment; remove the gaps from the sequences"
        return InputError(f"the sequence has probability 0: {problem}", remedy, *where)


class _Walker(NamedTuple):
    """As much of a model as it takes to draw its paths."""

    transitions: Sparse  # With a last row for the start and column for the end.
    names: list[str]
    has_memory: bool
    random: "np.random.Generator"

    def paths_of_length(self, count: int, length: int) -> Iterator[tuple[Ints, Ints]]:
        """States and the bounds between their sequences, some at a time."""
        boundary, at_once = len(self.names), max(1, _STEPS // length)
        endless = self.transitions.where(self.transitions.columns < boundary)
        for done in range(0, count, at_once):
            sequences = min(at_once, count - done)
            states = self._walks(endless, boundary, sequences, length)
            if (states < 0).any():
                problem = f"a sequence reached a state that can only end, short of {length} symbols"
                raise OptionError(problem, "leave --length out, or give a shorter one")
            yield states, np.arange(sequences + 1) * length

    def paths(self, count: int) -> Iterator[tuple[Ints, Ints]]:
        """The same at any length: one long walk, where the boundary is a state like the others."""
        self._require_an_end()
        boundary, states = len(self.names), np.zeros(0, np.int32)
        while count:
            if len(states) > _LONGEST:
                problem = f"a sequence has not ended after {_LONGEST:,} symbols"
                raise OptionError(problem, "give --length N")
            last = int(states[-1]) if len(states) else boundary
            states = np.append(
                states, self._walks(self.transitions, last, 1, max(_STEPS, len(states)))
            )
            ends = np.flatnonzero(states == boundary)
            if len(ends):
                sizes = np.diff(ends, prepend=-1) - 1
                kept = np.flatnonzero(sizes)[:count]
                yield states[ranges((ends - sizes)[kept], sizes[kept])], bounds_of(sizes[kept])
                states, count = states[ends[-1] + 1 :], count - len(kept)

    def _walks(self, transitions: Sparse, start: int, count: int, length: int) -> Ints:
        """The states that follow `start` in each, end to end."""
        rows = np.full(count * length, len(self.names), np.int32)
        if self.has_memory:
            rows[:] = ONWARD
            rows[::length] = start
        return draw(transitions, rows, self.random.random(len(rows)))

    def _require_an_end(self) -> None:
        (sources, targets, _), boundary = self.transitions.cells, len(self.names)
        if not (self.transitions.row(boundary)[0] < boundary).any():
            raise ModelError("this model gives only the empty sequence", "give some state a start")
        trapped = _reachable(sources, targets, boundary) - _reachable(targets, sources, boundary)
        if trapped and self.has_memory:
            names = dict.fromkeys(self.names[i] for i in sorted(trapped))
            problem = f"a sequence may never end once in {listed(names)}"
            raise OptionError(problem, "say how long to go on, with --length N")


def _reachable(sources: Ints, targets: Ints, start: int) -> set[int]:
    """By transitions from sources to targets. `start` is the boundary, and so the last state."""
    order = np.argsort(sources, kind="stable")
    following, cuts = targets[order], bounds_of(np.bincount(sources, minlength=start + 1)).tolist()

    reached, waiting = {start}, [start]
    while waiting:
        state = waiting.pop()
        new = set(following[cuts[state] : cuts[state + 1]].tolist()) - reached
        reached |= new
        waiting += new
    return reached
