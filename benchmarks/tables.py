"""Makes one table or plot from score files: tables.py TARGET TREEBANK/SYSTEM.score.json..."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.peers import TITLES
from benchmarks.published import UDPIPE
from hmmtag.views.figures import figure

NAMES = TITLES | {
    "default": "**hmmtag**",
    "baseline": "most frequent tag",
    "posterior": "`--posterior`",
    "review-reviewed": "`--review`",
    "fields": "`--tag upos,xpos,feats`",
    "order-1": "`--order 1`",
    "order-0": "`--order 0`",
    "no-context": "`--no-context`",
    "interpolated": "`--smoothing interpolated`",
    "add-k": "`--smoothing add-k --add 0.1`",
    "suffix": "`--unknown suffix`",
    "uniform": "`--unknown uniform`",
    "classic": "TnT's parts: no context, interpolated, suffix",
}
WITH_FEW = {"alone": "alone", "em": "with `em`", "listed": "with `--dictionary`"}
FROM_RAW = {"words": "words", "sentences": "sentences", "tags": "UPOS", "lemmas": "lemmas"}
FROM_RAW |= {"feats": "features"}
# These learn from their dev files.
SHORT_OF_TRAINING = "de_gsd", "fr_gsd", "he_htb", "ka_glc", "ru_taiga", "zh_gsdsimp"

Reports = dict[str, dict[str, Any]]  # By system, then by treebank.


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(headings) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, rule, *rows))


def marked(title: str, treebank: str) -> str:
    return title + "†" * (treebank in SHORT_OF_TRAINING)


def percent(report: dict[str, Any] | None) -> str:
    return f"{100 * report['accuracy']:.2f}" if report else ""


def accuracy(reports: Reports) -> str:
    treebanks = sorted(reports["default"])
    rows = [[NAMES[name], *(percent(x[bank]) for bank in treebanks)] for name, x in reports.items()]
    published = (str(UDPIPE.get(bank, {}).get("accuracy", "")) for bank in treebanks)
    rows.insert(list(reports).index("default"), ["UDPipe 1, as published", *published])
    codes = [bank.partition("_")[0] for bank in treebanks]
    titles = (
        marked(code if codes.count(code) == 1 else bank, bank)
        for code, bank in zip(codes, treebanks, strict=True)
    )
    return markdown(["", *titles], rows)


def raw(reports: Reports) -> str:
    def cell(treebank: str, measure: str) -> str:
        ours = reports["raw"][treebank]["raw"].get(measure)
        theirs = UDPIPE.get(treebank, {}).get(measure)
        return "" if ours is None else f"{100 * ours:.1f}" + (f" ({theirs})" if theirs else "")

    treebanks = sorted(reports["raw"])
    rows = ([marked(bank, bank), *(cell(bank, x) for x in FROM_RAW)] for bank in treebanks)
    return markdown(["hmmtag (UDPipe 1)", *FROM_RAW.values()], rows)


def few(reports: Reports) -> str:
    sizes = [system.partition("-")[2] for system in reports if system.startswith("listed-")]
    (treebank,) = reports["listed-all"]
    rows = (
        [title, *(percent(reports.get(f"{how}-{size}", {}).get(treebank)) for size in sizes)]
        for how, title in WITH_FEW.items()
    )
    return markdown(["labelled sentences", *sizes], rows)


def plot_curves(reports: Reports, target: Path) -> None:
    sizes = [int(system.partition("-")[2]) for system in reports if system.startswith("em-")]

    def curve(how: str, treebank: str) -> list[float]:
        return [100 * reports[f"{how}-{size}"][treebank]["accuracy"] for size in sizes]

    with figure(str(target), 7, 4.8) as drawing:
        axes = drawing.subplots()
        for number, bank in enumerate(sorted(reports[f"em-{sizes[0]}"])):
            marker = "os"[number // 10 % 2]  # There are only ten colours.
            (line,) = axes.plot(sizes, curve("em", bank), marker=marker, label=bank)
            axes.plot(sizes, curve("alone", bank), ":", color=line.get_color())
        axes.set(xscale="log", xlabel="labelled sentences", ylabel="test accuracy (%)")
        axes.set_title("With em (solid) and without (dotted)")
        axes.set_xticks(sizes, map(str, sizes))
        axes.minorticks_off()
        drawing.legend(loc="outside right center", frameon=False)


def main(target: Path, *files: Path) -> None:
    reports: Reports = {}
    for path in files:
        system = path.name.partition(".")[0]
        reports.setdefault(system, {})[path.parent.name] = json.loads(path.read_bytes())
    if target.suffix == ".png":
        plot_curves(reports, target)
    else:
        table = {"accuracy": accuracy, "raw": raw, "few": few}[target.stem]
        target.write_text(table(reports), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
