"""hmmtag beside its peers, in one run: speed.py CORPORA RESULTS"""

import json
import os
import sys
from pathlib import Path

from benchmarks.layouts import LAYOUTS
from benchmarks.measuring import HMMTAG, VIETNAMESE_COPIES, Inputs, Run, best_of, machine, timed
from benchmarks.peers import PEERS, TITLES
from benchmarks.tables import markdown
from hmmtag.views.figures import figure

Figures = dict[str, float]


def trial(*arguments: str | Path) -> Figures:
    print("Measuring", *arguments[:2], file=sys.stderr)
    run = timed([sys.executable, "-m", "benchmarks.trials", *arguments])
    return json.loads(run.output) | {"megabytes": run.megabytes}


def rounded(speed: float) -> str:
    """To two figures, which is all that a shared machine allows."""
    return f"{float(f'{speed:.2g}'):,.0f}"


def whole_commands(inputs: Inputs) -> dict[str, Run]:
    tokens, tenfold = f"tokens:{inputs.tokens}", f"tokens:{inputs.tenfold}"
    train = [HMMTAG, "train", "-q", "-o", inputs.out, inputs.treebank("en", "train")]
    one = inputs.made("one.txt", lambda: "Time flies like an arrow.\n")
    to_conllu = inputs.vietnamese, "--lemmas", "--to", "conllu"
    print("Measuring whole commands", file=sys.stderr)
    starts = {
        "numpy": [sys.executable, "-c", "import numpy, click"],
        "one": inputs.tag(one, model="english"),
    }
    return (
        best_of(20, starts)
        | best_of(
            7,
            {
                "Brown, split into words": inputs.tag(tokens),
                "the same with `--posterior`": inputs.tag(tokens, "--posterior"),
                "the same with the bundled model": inputs.tag(tokens, model="english"),
                "the same with it and `--review`": inputs.tag(tokens, "--review", model="english"),
                "Brown as raw text": inputs.tag(inputs.text),
                "Brown as CoNLL-U": inputs.tag(inputs.conllu),
                **{f"Brown as {name}": inputs.tag(inputs.brown_as(name)) for name in LAYOUTS},
                "ten times Brown": inputs.tag(tenfold),
                "ten times Brown, `-j 2`": inputs.tag(tenfold, jobs=2),
                "Vietnamese": inputs.tag(*to_conllu, model=inputs.vietnamese_model),
            },
        )
        | best_of(
            3,
            {"train": train, "tags-only": [*train, "--tags-only"], "review": [*train, "--review"]},
        )
    )


def ratios(inputs: Inputs, peers: dict[str, Figures], runs: dict[str, Run]) -> list[list[str]]:
    english, turkish = inputs.treebank("en", "train"), inputs.treebank("tr", "train")
    duel, em = trial("duel", english, inputs.model, inputs.tokens), trial("baum_welch", english)
    sparse, crfsuite = trial("sparse_likelihood"), peers["crfsuite"]["training"]
    udpipe = trial("udpipe", inputs.treebank("vi", "train"), inputs.vietnamese_once)
    joint = inputs.folder / "turkish.json"
    large = timed([HMMTAG, "train", "-q", turkish, "--tag", "upos,feats", "-o", joint])
    tagging = trial("large_tag_set", turkish, joint, inputs.treebank("tr", "test"))
    once, tenfold = runs["Brown, split into words"], runs["ten times Brown"]
    speed, tnt = inputs.words / once.seconds, peers["tnt"]["speed"]

    slowest = max(LAYOUTS, key=lambda name: runs[f"Brown as {name}"].seconds)

    def rate(title: str, ours: float, theirs: float, goal: str) -> list[str]:
        return [
            title,
            f"{rounded(ours)} words/s",
            f"{rounded(theirs)} words/s",
            f"{ours / theirs:.2f}",
            goal,
        ]

    def time(title: str, ours: float, theirs: float, goal: str) -> list[str]:
        return [title, f"{ours:.3g} s", f"{theirs:.3g} s", f"{theirs / ours:.2f}", goal]

    return [
        rate("`tag_sents`, against rustling", duel["ours"], duel["rustling"], "2 (3)"),
        rate("`tag`, whole process, against TnT in process", speed, tnt, "30 (50)"),
        time(
            "raw text, against split text",
            runs["Brown as raw text"].seconds,
            once.seconds,
            "0.5 (0.8)",
        ),
        time(
            f"the slowest other format ({slowest}), against CoNLL-U",
            runs[f"Brown as {slowest}"].seconds,
            runs["Brown as CoNLL-U"].seconds,
            "0.2",
        ),
        time(
            "one sentence, against importing NumPy and Click",
            runs["one"].seconds,
            runs["numpy"].seconds,
            "0.625 (0.83)",
        ),
        time(
            "raw Vietnamese to CoNLL-U with lemmas, against UDPipe 1 in process",
            runs["Vietnamese"].seconds,
            VIETNAMESE_COPIES * udpipe["seconds"],
            "25 (100)",
        ),
        time(
            "`--review`, against Viterbi",
            runs["the same with it and `--review`"].seconds,
            runs["the same with the bundled model"].seconds,
            "0.33 (0.5)",
        ),
        time(
            "`train --tags-only`, against CRFsuite", runs["tags-only"].seconds, crfsuite, "30 (50)"
        ),
        time("`train`, against CRFsuite", runs["train"].seconds, crfsuite, "6 (15)"),
        time("`train --review`, against CRFsuite", runs["review"].seconds, crfsuite, "2 (4)"),
        time(
            "a Baum-Welch round of 45 states, against hmmlearn",
            em["ours"],
            em["hmmlearn"],
            "10 (20)",
        ),
        time(
            "`-j 2`, against `-j 1`",
            runs["ten times Brown, `-j 2`"].seconds,
            tenfold.seconds,
            "1.7 (1.9)",
        ),
        time(
            "likelihood under 1,000 sparse states, against hmmlearn",
            sparse["ours"],
            sparse["hmmlearn"],
            "30 (100)",
        ),
        rate("981 tags, against TnT on 14", tagging["ours"], tagging["tnt"], "2.5 (5)"),
        [
            "training 981 tags",
            f"{large.seconds:.1f} s, {large.megabytes:.0f} MB",
            "",
            "",
            "60 s, 1 GB",
        ],
    ]


def plot(peers: dict[str, Figures], target: Path) -> None:
    with figure(str(target), 6.5, 4) as drawing:
        axes = drawing.subplots()
        for name, figures in peers.items():
            point = figures["speed"], figures["accuracy"]
            axes.plot(*point, "o", color="tab:red" if name == "ours" else "tab:gray")
            axes.annotate(TITLES[name], point, (0, 7), textcoords="offset points", ha="center")
        axes.set(
            xscale="log", xlabel="words a second", ylabel="UPOS accuracy, English-EWT test (%)"
        )
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.margins(0.15)


def main(corpora: Path, results: Path) -> None:
    inputs = Inputs(corpora, results)
    runs = whole_commands(inputs)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Every trial has one core.
    files = inputs.treebank("en", "train"), inputs.treebank("en", "test"), inputs.tokens
    peers = {name: trial("tagger", name, *files) for name in PEERS}
    by_peer = (
        [
            TITLES[name],
            f"{x['accuracy']:.2f}",
            rounded(x["speed"]),
            f"{x['training']:.1f}",
            f"{x['megabytes']:.0f}",
        ]
        for name, x in peers.items()
    )
    by_input = (
        [
            name,
            f"{x.seconds:.2f}",
            rounded((10 if "ten times" in name else 1) * inputs.words / x.seconds),
            f"{x.megabytes:.0f}",
        ]
        for name, x in runs.items()
        if name not in ("numpy", "one", "train", "tags-only", "review", "Vietnamese")
    )
    tables = {
        "machine": f"Measured on: {machine()}.\n",
        "peers": markdown(["", "accuracy", "words/s", "training (s)", "peak MB"], by_peer),
        "commands": markdown(["`hmmtag tag`", "seconds", "words/s", "peak MB"], by_input),
        "ratios": markdown(
            ["", "ours", "theirs", "times as fast", "floor (aim)"], ratios(inputs, peers, runs)
        ),
    }
    for name, table in tables.items():
        print(table)
        (results / f"{name}.md").write_text(table, "utf-8")
    plot(peers, results / "speed.png")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
