"""Measures accuracy through the command, and holds it to its promises."""

import os
from pathlib import Path

import hmmtag
from tests.support import run


def at_least(least, figure, title=None, review=False):
    """`make figures` gathers those that have a title, for docs/benchmarks.md."""
    if title and (table := os.environ.get("FIGURES")):
        with Path(table).open("a", encoding="utf-8") as rows:
            rows.write(f"{title}\t{int(review)}\t{figure:.2f}\n")
    assert figure >= least


def percent(*arguments, key="accuracy"):
    return 100 * run("score", *arguments, "--json").json[key]


def sure_words(gold, *options):
    """In percent: the words given 0.99 or more, and how many of those are right."""
    tags = [tag for sentence in hmmtag.read(gold) for _, tag in sentence]
    tagged = run("tag", gold, *options, "--confidence", "--to", "vertical").out
    rows = [line.split("\t") for line in tagged.split("\n") if line]
    sure = [row[1] == tag for row, tag in zip(rows, tags, strict=True) if float(row[-1]) >= 0.99]
    return 100 * len(sure) / len(tags), 100 * sum(sure) / len(sure)
