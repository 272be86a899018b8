"""What `inspect` shows: a model's facts, which are its JSON, as tables or for Graphviz."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec

from hmmtag.errors import counted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import Shares, View, ranked
from hmmtag.views.messages import printable
from hmmtag.views.page import Cell, Page, coloured, width_of

_TYPICAL = 8

Facts = dict[str, Any]
_ROWS_ON_SCREEN, _ITEMS_ON_SCREEN = 60, 5

_LEAST_DRAWN, _ALWAYS_DRAWN = 0.05, 8  # A larger graph has only its likelier edges.
_MOST_CONTEXTS = 40


def summary(model: BaseHmm, view: View) -> Facts:
    typical = {}  # The likeliest words of each tag, with P(word | tag).
    if emissions := model.emissions_by_tag(view):
        table, words = emissions
        typical = {tag: ranked(words, *table.row(i), _TYPICAL) for i, tag in enumerate(view.names)}
    return {
        "kind": model.kind,
        "fields": model.fields,
        "provenance": model.provenance,
        "vocabulary": len(model.known_words),
        "states": model.state_names,
        "tags": view.names,
        "transitions": model.transitions_by_tag(view),
        "typical_words": typical,
        **model.structure(),
    }


def _listing(shares: Shares, most: int, form: str = ".3g") -> list[str]:
    return [f"{name} {share:{form}}" for name, share in islice(shares.items(), most)]


def _fitting(items: list[str], room: int) -> str:
    """As many of the first as fit on a line, and at least one."""
    while len(items) > 1 and width_of("  ".join(items)) > room:
        items.pop()
    return "  ".join(items)


def _show_rows(
    page: Page, title: str, heading: str, rows: dict[str, Shares], form: str = ".3g"
) -> None:
    if not rows:
        return
    page.section(title)
    shown = list(rows.items())[page.first(_ROWS_ON_SCREEN)]
    if page.on_terminal:
        room = page.console.width - max(width_of(tag) for tag, _ in shown) - 2
        page.table(
            ["", ""],
            (
                [coloured(tag), _fitting(_listing(x, _ITEMS_ON_SCREEN, form), room)]
                for tag, x in shown
            ),
        )
    else:
        cells = ([tag, name, f"{share:.10g}"] for tag, x in shown for name, share in x.items())
        page.table(["tag", heading, "value"], cells)
    page.left_out(len(rows), _ROWS_ON_SCREEN)


def _provenance(value: object, name: str) -> Iterator[list[Cell]]:
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for item in value[:5]:
            yield from _provenance(item, name)
        if len(value) > 5:
            yield [name, f"and {len(value) - 5:,} more"]
    elif isinstance(value, dict):
        is_unused = value.get("smoothing", "add-k") != "add-k"  # A tagger's settings all have it.
        shown = {key: x for key, x in value.items() if not (key == "add" and is_unused)}
        yield [name, ", ".join(f"{key} {_spelt(x)}" for key, x in shown.items())]
    else:
        yield [name, _spelt(value)]


def _spelt(value: object) -> str:
    return value if isinstance(value, str) else msgspec.json.encode(value).decode()


def _contexts(facts: Facts) -> Iterator[Any]:
    """Each past that a model remembers, with the shares of what follows it."""
    return zip(facts.get("contexts", ()), facts.get("after_contexts", ()), strict=True)


def show_summary(page: Page, facts: Facts) -> None:
    rows: list[list[Cell]] = [
        ["kind", facts["kind"]],
        ["fields", ", ".join(facts["fields"])],
        ["states", str(len(facts["states"]))],
        ["vocabulary", str(facts["vocabulary"])],
    ]
    if "silent" in facts:
        rows.append(["silent", ", ".join(facts["silent"])])
    if "contexts" in facts:
        rows.append(["contexts", str(len(facts["contexts"]))])
    for key, value in facts["provenance"].items():
        rows += _provenance(value, key.replace("_", " "))
    page.table(["", ""], rows)
    _show_rows(page, "Likeliest next tags", "next", facts["transitions"])
    _show_rows(
        page, "After each context", "next", {" ".join(x): row for x, row in _contexts(facts)}
    )
    by_arc = {
        f"{source} -> {target}": row
        for source, targets in facts.get("arc_emissions", {}).items()
        for target, row in targets.items()
    }
    _show_rows(page, "What each arc emits", "word", by_arc)
    _show_rows(page, "Typical words, with P(word | tag)", "word", facts["typical_words"], ".2g")


def show_word(page: Page, facts: Facts) -> None:
    word = facts["word"]
    if "tags" not in facts:  # A plain model.
        page.note(
            word if facts["known"] else f"{word} is not a symbol, and counts as {facts['symbol']}"
        )
        if "emissions" in facts:
            _show_shares(page, "P(word | state)", facts["emissions"])
        else:
            _show_shares(page, "P(next)", facts["after"])
        return
    seen = sum(facts["counts"].values())
    page.note(
        f"{word}: seen {counted(seen, 'time')} in training"
        if seen
        else f"{word}: not seen in training, so its spelling decides",
        "bold",
    )
    if "dictionary" in facts:
        entries = [f"{form} as {', '.join(x)}" for form, x in facts["dictionary"].items()]
        page.note(f"The dictionary has {', and '.join(entries) or 'no entry for it'}.")
    counts, guess = facts["counts"], facts["guess"]
    rows: Iterator[tuple[list[Cell], float]] = (
        ([coloured(tag), f"{counts.get(tag, 0):.0f}", f"{guess.get(tag, 0):.4f}", f"{p:.4f}"], p)
        for tag, p in facts["tags"].items()
        if p >= 0.001 or tag in counts
    )
    page.table_with_bars(["tag", "count", "by spelling", "P(tag | word)"], rows, "<>>><")
    _show_rows(page, "Tags seen before it, under each of its tags", "before", facts["before"])
    _show_rows(page, "Tags seen after it", "after", facts["after"])
    if facts["features"]:
        page.section("What its spelling suggests")
        features = ([x["feature"], x["tag"], f"{x['weight']:+.2f}"] for x in facts["features"])
        page.table(["feature", "favours", "weight"], features, "<<>")


def _show_shares(page: Page, heading: str, shares: Shares) -> None:
    rows = (([name, f"{share:.10g}"], share) for name, share in shares.items())
    page.table_with_bars(["state", heading], rows, "<")


def show_stationary(page: Page, facts: Facts) -> None:
    _show_shares(page, "share", facts["stationary"])
    if facts["period"] > 1:
        page.note(f"The period is {facts['period']}: it never settles, and these are averages.")


def write_dot(page: Page, facts: Facts) -> None:
    rows, silent, tags = facts["transitions"], set(facts.get("silent", ())), set(facts["tags"])
    is_large = len(rows) > _ALWAYS_DRAWN + 1
    most_words = 3 if is_large else 6
    node, edges = {name: f"n{i}" for i, name in enumerate(rows)}, []

    def add_edge(source: str, target: str, chance: float, remarks: list[str], style: str) -> None:
        if chance >= _LEAST_DRAWN * is_large:
            node.setdefault(target, f"n{len(node)}")
            look = f"label={_label(f'{chance:.3g}', *remarks)}, penwidth={0.5 + 2 * chance:.2f}"
            edges.append(f"  {node[source]} -> {node[target]} [{look}{style}];")

    for source, row in rows.items():
        emitted = facts.get("arc_emissions", {}).get(source, {})
        for target, chance in row.items():
            add_edge(source, target, chance, _listing(emitted.get(target, {}), most_words), "")
    # A longer context has dashed edges, from its last state.
    for past, row in islice((x for x in _contexts(facts) if len(x[0]) > 1), _MOST_CONTEXTS):
        for target, chance in row.items():
            add_edge(past[-1], target, chance, [f"after {' '.join(past)}"], ", style=dashed")

    words = {} if "arc_emissions" in facts else facts["typical_words"]
    lines = ["digraph hmm {", "  rankdir=LR;"]
    for name in node:
        shape = (
            "circle" if name in silent else "box, style=rounded" if name in tags else "plaintext"
        )
        label = _label(name, *_listing(words.get(name, {}), most_words))
        lines.append(f"  {node[name]} [label={label}, shape={shape}];")
    page.stream.write("\n".join([*lines, *edges, "}\n"]).encode())


def _label(*lines: str) -> str:
    escaped = (
        printable(x).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for x in lines
    )
    return '"' + "\\n".join(escaped) + '"'
