"""hmmtag beside its peers, in one run: speed.py CORPORA RESULTS"""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.layouts import LAYOUTS
from benchmarks.measuring import (
    DOCUMENTS,
    HMMTAG,
    VIETNAMESE_COPIES,
    Command,
    Inputs,
    Run,
    best_of,
    machine,
    timed,
)
from benchmarks.peers import PEERS, TITLES
from benchmarks.tables import markdown
from hmmtag.views.figures import figure

Figures = dict[str, float]
Row = list[str]


def trial(*arguments: str | Path) -> Figures:
    print("Measuring", *arguments[:2], file=sys.stderr)
    run = timed([sys.executable, "-m", "benchmarks.trials", *arguments])
    return json.loads(run.output) | {"megabytes": run.megabytes}


def rounded(speed: float) -> str:
    """To two figures, which is all that a shared machine allows."""
    return f"{float(f'{speed:.2g}'):,.0f}"


def bundled_commands(inputs: Inputs) -> dict[str, Command]:
    tag, tokens = partial(inputs.tag, model="english"), f"tokens:{inputs.tokens}"
    return {
        "bundled: raw text with `--lemmas`": tag(inputs.text, "--lemmas"),
        "bundled: raw text": tag(inputs.text),
        "bundled: split into words": tag(tokens),
        "bundled: the same with `--feats`": tag(tokens, "--feats"),
        "bundled: the same with `--review`": tag(tokens, "--review"),
    }


def small_commands(inputs: Inputs) -> dict[str, Command]:
    tokens, tenfold = f"tokens:{inputs.tokens}", f"tokens:{inputs.tenfold}"
    return {
        "split into words": inputs.tag(tokens),
        "the same with `--posterior`": inputs.tag(tokens, "--posterior"),
        "raw text": inputs.tag(inputs.text),
        "CoNLL-U": inputs.tag(inputs.conllu),
        **{name: inputs.tag(inputs.brown_as(name)) for name in LAYOUTS},
        "ten times Brown": inputs.tag(tenfold),
        "ten times Brown, `-j 2`": inputs.tag(tenfold, jobs=2),
    }


def whole_commands(inputs: Inputs) -> dict[str, Run]:
    print("Measuring whole commands", file=sys.stderr)
    bundled, small = bundled_commands(inputs), small_commands(inputs)
    tag = partial(inputs.tag, model="english")
    one = tag(inputs.made("one.txt", lambda: "Time flies like an arrow.\n"))
    shutil.rmtree(inputs.cache, ignore_errors=True)
    runs = {"first": timed([*one, "--lemmas"])}
    runs |= best_of(20, {"numpy": [sys.executable, "-c", "import numpy, click"], "one": one})

    tenfold, to_conllu = small["ten times Brown"], (inputs.vietnamese, "--lemmas", "--to", "conllu")
    others = {
        "two at once": [*tenfold, "&", *tenfold[:-1], f"{inputs.out}-2"],
        "Vietnamese": inputs.tag(*to_conllu, model=inputs.vietnamese_model),
        "documents": tag(inputs.documents(), "--lemmas", "--to", "tsv"),
        "one file": tag(inputs.documents_as_text(), "--lemmas", "--to", "vertical"),
    }
    runs |= best_of(5, bundled | small | others)
    runs["more documents"] = timed(tag(inputs.documents(5 * DOCUMENTS), "--lemmas", "--to", "tsv"))

    train = [HMMTAG, "train", "-q", "-o", inputs.out, inputs.treebank("en", "train")]
    training = {"train": train, "tags": [*train, "--tags-only"], "review": [*train, "--review"]}
    return runs | best_of(2, training)


def ratio(title: str, ours: float, theirs: float, floor: float, aim: float | None = None) -> Row:
    """Of two times. One under its floor is in bold."""
    times = f"{theirs / ours:.2f}" if theirs / ours >= floor else f"**{theirs / ours:.2f}**"
    return [title, f"{ours:.3g}", f"{theirs:.3g}", times, f"{floor:g}", f"{aim:g}" if aim else ""]


def bundled_ratios(inputs: Inputs, took: Figures, duel: Figures) -> list[Row]:
    ours, rustling = duel["bundled"], duel["rustling"]
    split, documents = took["bundled: split into words"], took["documents"]
    rows = [
        ratio("`tag_sents`, against rustling", ours, rustling, 1.5, 3),
        ratio("`tag`, whole process, against rustling in process", split, rustling, 1.2, 2),
        ratio(
            "one sentence, against importing NumPy and Click", took["one"], took["numpy"], 0.7, 0.9
        ),
        ratio("raw text, against split text", took["bundled: raw text"], split, 0.6, 0.8),
        ratio(
            "`--feats`, against tags alone",
            took["bundled: the same with `--feats`"],
            split,
            0.4,
            0.7,
        ),
        ratio(
            "`--review`, against Viterbi",
            took["bundled: the same with `--review`"],
            split,
            0.33,
            0.5,
        ),
        ratio("100,000 documents, against one file", documents, took["one file"], 0.6, 0.9),
    ]
    if python := os.environ.get("SPACY_PYTHON"):
        script = Path(__file__).with_name("spacy_trial.py")
        spacy = DOCUMENTS * float(timed([python, script, inputs.documents_as_text()]).output)
        rows.append(ratio("the same, against spaCy in process", documents, spacy, 30, 100))
    return [[f"bundled: {title}", *cells] for title, *cells in rows]


def other_ratios(inputs: Inputs, took: Figures, duel: Figures, crfsuite: float) -> list[Row]:
    """`crfsuite` is its time to train."""
    em, sparse = trial("baum_welch", inputs.treebank("en", "train")), trial("sparse_likelihood")
    udpipe = trial("udpipe", inputs.treebank("vi", "train"), inputs.vietnamese_once)["seconds"]
    turkish, joint = inputs.treebank("tr", "train"), inputs.folder / "turkish.json"
    training = timed([HMMTAG, "train", "-q", turkish, "--tag", "upos,feats", "-o", joint])
    print(f"981 tags train in {training.seconds:.1f} s and {training.megabytes:.0f} MB.")
    large = trial("large_tag_set", turkish, joint, inputs.treebank("tr", "test"))

    ours, rustling = duel["ours"], duel["rustling"]
    slowest, two = max(LAYOUTS, key=took.__getitem__), took["ten times Brown, `-j 2`"]
    return [
        ratio("`tag_sents`, against rustling", ours, rustling, 2.5, 4),
        ratio("raw text, against split text", took["raw text"], took["split into words"], 0.5, 0.8),
        ratio(
            f"the slowest format ({slowest}), against CoNLL-U", took[slowest], took["CoNLL-U"], 0.2
        ),
        ratio("`-j 2`, against `-j 1`", two, took["ten times Brown"], 1.7, 1.9),
        ratio("`-j 2`, against two `-j 1` at once", two, took["two at once"] / 2, 0.93, 1),
        ratio(
            "raw Vietnamese with lemmas, against UDPipe 1 in process",
            took["Vietnamese"],
            VIETNAMESE_COPIES * udpipe,
            25,
            100,
        ),
        ratio("981 tags, against TnT on 14", large["ours"], large["tnt"], 2.5, 5),
        ratio("`train --tags-only`, against CRFsuite", took["tags"], crfsuite, 30, 50),
        ratio("`train`, against CRFsuite", took["train"], crfsuite, 6, 15),
        ratio("`train --review`, against CRFsuite", took["review"], crfsuite, 2, 4),
        ratio(
            "a Baum-Welch round of 45 states, against hmmlearn", em["ours"], em["hmmlearn"], 13, 20
        ),
        ratio("1,000 sparse states, against hmmlearn", sparse["ours"], sparse["hmmlearn"], 30, 100),
    ]


def peer_rows(peers: dict[str, Figures]) -> Iterator[Row]:
    for name, x in peers.items():
        speed = rounded(x["speed"])
        if name == "crfsuite":
            speed += f" ({rounded(x['bare_speed'])} given its features)"
        figures = f"{x['accuracy']:.2f}", speed, f"{x['training']:.1f}", f"{x['megabytes']:.0f}"
        yield [TITLES[name], *figures]


def command_rows(inputs: Inputs, runs: dict[str, Run]) -> Iterator[Row]:
    for name in bundled_commands(inputs) | small_commands(inputs):
        seconds, megabytes, _ = runs[name]
        speed = rounded((10 if "ten times" in name else 1) * inputs.words / seconds)
        yield [name, f"{seconds:.2f}", speed, f"{megabytes:.0f}"]
    for name, title in {
        "one": "one sentence",
        "first": "the same with `--lemmas`, on the first run",
        "documents": "100,000 documents with `--lemmas`",
        "more documents": "500,000",
    }.items():
        yield [f"bundled: {title}", f"{runs[name].seconds:.2f}", "", f"{runs[name].megabytes:.0f}"]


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
    duel = trial("duel", inputs.treebank("en", "train"), inputs.model, inputs.tokens)
    took = {name: run.seconds for name, run in runs.items()}
    ratios = bundled_ratios(inputs, took, duel)
    ratios += other_ratios(inputs, took, duel, peers["crfsuite"]["training"])

    headings = ["", "ours (s)", "theirs (s)", "times as fast"]
    tables = {
        "machine": f"Measured on: {machine()}.\n",
        "peers": markdown(["", "accuracy", "words/s", "training (s)", "peak MB"], peer_rows(peers)),
        "commands": markdown(["", "seconds", "words/s", "peak MB"], command_rows(inputs, runs)),
        "ratios": markdown(headings, (row[: len(headings)] for row in ratios)),
        "floors": markdown([*headings, "floor", "aim"], ratios),
    }
    for name, table in tables.items():
        print(table)
        (results / f"{name}.md").write_text(table, "utf-8")
    plot(peers, results / "speed.png")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
