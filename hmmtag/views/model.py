"""What `inspect` shows. The facts come from `hmmtag.tasks.inspection`."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec

from hmmtag.errors import counted
from hmmtag.views.page import Cell, Page, Styled, bar, width_of
from hmmtag.views.tagged import colour_of

Facts = dict[str, Any]
_ROWS_ON_SCREEN, _ITEMS_ON_SCREEN = 60, 5


def _listing(shares: dict[str, float], form: str, room: int) -> str:
    """As many of the first as fit on a line, and at least one."""
    items = [f"{name} {x:{form}}" for name, x in islice(shares.items(), _ITEMS_ON_SCREEN)]
    while len(items) > 1 and width_of("  ".join(items)) > room:
        items.pop()
    return "  ".join(items)


def _show_rows(
    page: Page, title: str, heading: str, rows: dict[str, dict[str, float]], form: str
) -> None:
    if not rows:
        return
    page.section(title)
    shown = list(islice(rows.items(), _ROWS_ON_SCREEN if page.on_terminal else None))
    if page.on_terminal:
        room = page.console.width - max(width_of(tag) for tag, _ in shown) - 2
        page.table(
            ["", ""], ([Styled(tag, colour_of(tag)), _listing(x, form, room)] for tag, x in shown)
        )
    else:
        cells = ([tag, name, f"{share:.10g}"] for tag, x in shown for name, share in x.items())
        page.table(["tag", heading, "value"], cells)
    if len(shown) < len(rows):
        page.note(f"and {len(rows) - len(shown):,} more, which --json or a pipe shows", "dim")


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
    rows += [
        row
        for key, x in facts["provenance"].items()
        for row in _provenance(x, key.replace("_", " "))
    ]
    page.table(["", ""], rows)
    _show_rows(page, "Likeliest next tags", "next", facts["transitions"], ".3g")
    after = zip(facts.get("contexts", ()), facts.get("after_contexts", ()), strict=True)
    _show_rows(page, "After each context", "next", {" ".join(x): row for x, row in after}, ".3g")
    by_arc = {
        f"{source} -> {target}": row
        for source, targets in facts.get("arc_emissions", {}).items()
        for target, row in targets.items()
    }
    _show_rows(page, "What each arc emits", "word", by_arc, ".3g")
    _show_rows(page, "Typical words, with P(word | tag)", "word", facts["typical_words"], ".2g")


def show_word(page: Page, facts: Facts) -> None:
    word = facts["word"]
    if "tags" not in facts:  # A plain model.
        page.note(
            word if facts["known"] else f"{word} is not a symbol, and counts as {facts['symbol']}"
        )
        heading, shares = (
            ("P(word | state)", facts["emissions"])
            if "emissions" in facts
            else ("P(next)", facts["after"])
        )
        _show_shares(page, heading, shares)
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
    drawn = [""] * page.on_terminal
    rows: Iterator[list[Cell]] = (
        [
            Styled(tag, colour_of(tag)),
            f"{facts['counts'].get(tag, 0):.0f}",
            f"{facts['guess'].get(tag, 0):.4f}",
            f"{share:.4f}",
            *[bar(share) for _ in drawn],
        ]
        for tag, share in facts["tags"].items()
        if share >= 0.001 or tag in facts["counts"]
    )
    page.table(["tag", "count", "by spelling", "P(tag | word)", *drawn], rows, "<>>><")
    _show_rows(
        page, "Tags seen before it, under each of its tags", "before", facts["before"], ".3g"
    )
    _show_rows(page, "Tags seen after it", "after", facts["after"], ".3g")
    if facts["features"]:
        page.section("What its spelling suggests")
        describer = ([x["feature"], x["tag"], f"{x['weight']:+.2f}"] for x in facts["features"])
        page.table(["feature", "favours", "weight"], describer, "<<>")


def _show_shares(page: Page, heading: str, shares: dict[str, float]) -> None:
    drawn = [""] * page.on_terminal
    rows: Iterator[list[Cell]] = (
        [name, f"{share:.10g}", *[bar(share) for _ in drawn]] for name, share in shares.items()
    )
    page.table(["state", heading, *drawn], rows, "<")


def show_stationary(page: Page, facts: Facts) -> None:
    _show_shares(page, "share", facts["stationary"])
    if facts["period"] > 1:
        page.note(f"The period is {facts['period']}: it never settles, and these are averages.")
