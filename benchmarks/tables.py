"""Makes one table or plot from score files: tables.py TARGET TREEBANK/SYSTEM.score.json..."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.peers import TITLES
from hmmtag.views.figures import figure

NAMES = TITLES | {
    "default": "hmmtag",
    "baseline": "most frequent tag",
    "posterior": "`--posterior`",
    "review-reviewed": "`--review`",
    "fields": "`--tag upos,xpos,feats`",
    "review-fields": "`--tag upos,xpos,feats` and `--review`",
    "dictionary": "`--dictionary`",
    "review-dictionary": "`--dictionary` and `--review`",
    "order-1": "`--order 1`",
    "order-0": "`--order 0`",
    "no-context": "`--no-context`",
    "interpolated": "`--smoothing interpolated`",
    "add-k": "`--smoothing add-k --add 0.1`",
    "suffix": "`--unknown suffix`",
    "uniform": "`--unknown uniform`",
    "classic": "TnT's parts: no context, interpolated, suffix",
}
WITH_FEW = {"alone": "", "em": " and `em`", "listed": " and `--dictionary`"}

Scores = dict[str, dict[str, float]]  # By system, then by treebank.


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(headings) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, rule, *rows))


def table(scores: Scores) -> str:
    def title(system: str) -> str:
        how, _, size = system.partition("-")
        return f"{size} sentences{WITH_FEW[how]}" if how in WITH_FEW else NAMES[system]

    treebanks = list(next(iter(scores.values())))
    rows = ([title(name), *(f"{x[bank]:.2f}" for bank in treebanks)] for name, x in scores.items())
    return markdown(["", *treebanks], rows)


def plot_curves(scores: Scores, target: Path) -> None:
    sizes = [int(system.partition("-")[2]) for system in scores if system.startswith("em-")]
    with figure(str(target), 7, 4.2) as drawing:
        axes = drawing.subplots()
        for bank in scores[f"em-{sizes[0]}"]:
            (line,) = axes.plot(sizes, [scores[f"em-{n}"][bank] for n in sizes], "o-", label=bank)
            axes.plot(
                sizes, [scores[f"alone-{n}"][bank] for n in sizes], ":", color=line.get_color()
            )
        axes.set(xscale="log", xlabel="labelled sentences", ylabel="test accuracy (%)")
        axes.set_title("With em (solid) and without (dotted)")
        axes.set_xticks(sizes, map(str, sizes))
        axes.minorticks_off()
        drawing.legend(loc="outside right center", frameon=False)


def main(target: Path, *files: Path) -> None:
    scores: Scores = {}
    for path in files:
        accuracy = json.loads(path.read_bytes())["accuracy"]
        scores.setdefault(path.name.partition(".")[0], {})[path.parent.name] = 100 * accuracy
    if target.suffix == ".png":
        plot_curves(scores, target)
    else:
        target.write_text(table(scores), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
