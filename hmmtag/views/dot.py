"""A model's moves as a drawing for Graphviz. The facts come from `hmmtag.tasks.inspection`."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hmmtag.views.messages import printable
from hmmtag.views.model import Facts
from hmmtag.views.page import Page

_LEAST_DRAWN, _ALWAYS_DRAWN = 0.05, 8  # A larger graph has only its likelier edges.
_MOST_CONTEXTS = 40


class _Edge(NamedTuple):
    source: str
    target: str
    chance: float
    remarks: list[str]
    style: str = ""


def write_dot(page: Page, facts: Facts) -> None:
    rows, silent = facts["transitions"], set(facts.get("silent", ()))
    is_large = len(rows) > _ALWAYS_DRAWN + 1
    most_words = 3 if is_large else 6
    edges = [x for x in _edges(facts, most_words) if x.chance >= _LEAST_DRAWN * is_large]
    names = dict.fromkeys([*rows, *(edge.target for edge in edges)])
    node, tags = {name: f"n{i}" for i, name in enumerate(names)}, set(facts["tags"])
    words = {} if "arc_emissions" in facts else facts["typical_words"]

    lines = ["digraph hmm {", "  rankdir=LR;"]
    for name in names:
        shape = (
            "circle" if name in silent else "box, style=rounded" if name in tags else "plaintext"
        )
        label = _label(name, *_listing(words.get(name, {}), most_words))
        lines.append(f"  {node[name]} [label={label}, shape={shape}];")
    for source, target, chance, remarks, style in edges:
        look = f"label={_label(f'{chance:.3g}', *remarks)}, penwidth={0.5 + 2 * chance:.2f}{style}"
        lines.append(f"  {node[source]} -> {node[target]} [{look}];")
    page.stream.write("\n".join([*lines, "}\n"]).encode())


def _edges(facts: Facts, most_words: int) -> Iterator[_Edge]:
    """A longer context has dashed ones, from its last state."""
    for source, row in facts["transitions"].items():
        emitted = facts.get("arc_emissions", {}).get(source, {})
        for target, chance in row.items():
            yield _Edge(source, target, chance, _listing(emitted.get(target, {}), most_words))

    contexts = zip(facts.get("contexts", ()), facts.get("after_contexts", ()), strict=True)
    for past, row in islice((x for x in contexts if len(x[0]) > 1), _MOST_CONTEXTS):
        for target, chance in row.items():
            yield _Edge(past[-1], target, chance, [f"after {' '.join(past)}"], ", style=dashed")


def _listing(shares: dict[str, float], most: int) -> list[str]:
    return [f"{word} {share:.3g}" for word, share in islice(shares.items(), most)]


def _label(*lines: str) -> str:
    escaped = (
        printable(x).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for x in lines
    )
    return '"' + "\\n".join(escaped) + '"'
