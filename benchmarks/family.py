"""Longer memory on real text, and a very large sparse model: family.py CORPORA RESULTS"""

import json
import sys
from pathlib import Path

import numpy as np

from benchmarks.measuring import HMMTAG, Inputs, timed
from benchmarks.tables import markdown

SYMBOLS = "abc"


def sparse_hmm(states: int) -> dict[str, object]:
    """A random one with three arcs from each state, of which one leads round them all."""
    random = np.random.default_rng(0)

    def row(keys: list[str]) -> dict[str, float]:
        return dict(zip(keys, random.dirichlet(np.ones(len(keys))).tolist(), strict=True))

    def targets(state: int) -> list[str]:
        steps = [1, *(2 + random.choice(states - 1, 2, replace=False))]
        return [f"s{(state + step) % states}" for step in steps]

    return {
        "transitions": {f"s{i}": row(targets(i)) for i in range(states)},
        "emissions": {f"s{i}": row(list(SYMBOLS)) for i in range(states)},
    }


def letters(inputs: Inputs) -> str:
    """Every tenth sentence of Brown is held out. Case is dropped, and _ stands for a space."""
    lines = inputs.tokens.read_text("utf-8").lower().replace(" ", "_").splitlines(keepends=True)
    held_out = inputs.made("letters-test.txt", lambda: "".join(lines[::10]))
    rest = inputs.made("letters.txt", lambda: "".join(x for i, x in enumerate(lines) if i % 10))

    rows, model = [], inputs.folder / "letters.json"
    for order in ("1", "2", "3", "auto"):
        options = "--kind", "chain", "--order", order, "--add", "0.01", "--add-unk"
        training = timed([HMMTAG, "train", "-q", f"chars:{rest}", *options, "-o", model])
        scoring = [HMMTAG, "score", "--likelihood", "--json", "-m", model, f"chars:{held_out}"]
        facts = json.loads(timed([HMMTAG, "inspect", model, "--json"]).output)
        perplexity = json.loads(timed(scoring).output)["perplexity"]
        contexts = len(facts.get("contexts", facts["transitions"]))
        rows.append(
            [f"`--order {order}`", f"{contexts:,}", f"{perplexity:.2f}", f"{training.seconds:.1f}"]
        )
    return markdown(["", "contexts", "held-out perplexity", "training (s)"], rows)


def large_model(inputs: Inputs) -> str:
    model = inputs.made("sparse.json", lambda: json.dumps(sparse_hmm(10_000)))
    symbols = np.random.default_rng(0).choice(list(SYMBOLS), 1000)
    text, rows = inputs.made("sparse.txt", lambda: " ".join(symbols) + "\n"), []
    for command in (
        "tag",
        "decode",
        "decode --posterior",
        "decode --nbest 5",
        "score --likelihood",
    ):
        run = timed([HMMTAG, *command.split(), "-q", "-m", model, text, "-o", inputs.out])
        rows.append([f"`{command}`", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"])
    return markdown(["", "seconds", "peak MB"], rows)


def main(corpora: Path, results: Path) -> None:
    inputs = Inputs(corpora, results)
    for name, table in {"letters": letters(inputs), "sparse": large_model(inputs)}.items():
        print(table)
        (results / f"{name}.md").write_text(table, "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
