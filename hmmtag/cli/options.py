"""The options that several commands share."""

import os
import re
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from hmmtag.cli.command import Command
from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES
from hmmtag.corpus.options import parse_column, parse_fields

if TYPE_CHECKING:  # Each command takes one.
    from hmmtag.cli.run import Run as Run

Decorator = Callable[[Any], Any]

PATH = click.Path(readable=False)  # Opening one gives better messages than Click can.


def as_typed(argument: str) -> str:
    """An argument as UTF-8, even where the locale says that it is not."""
    try:
        return argument.encode().decode()
    except UnicodeError:
        return os.fsencode(argument).decode(errors="replace")


def tag_list(text: str) -> list[str]:
    r"""Tags with commas between them. `\,` is a comma."""
    return [part.replace("\\,", ",") for part in re.split(r"(?<!\\),", as_typed(text))]


def _fields(text: str) -> tuple[str, ...]:
    return parse_fields(as_typed(text))


def _column(text: str) -> str:
    return parse_column(as_typed(text))


def _matches(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> object:
    """The shells of Windows leave *.txt for the program to expand."""
    if sys.platform != "win32":
        return names
    from glob import glob

    matches = ([] if os.path.lexists(name) else sorted(glob(name)) for name in names)  # noqa: PTH207
    return tuple(x for name, found in zip(names, matches, strict=True) for x in found or [name])


def files(metavar: str = "FILE") -> Decorator:
    return click.argument(
        "files", nargs=-1, type=PATH, metavar=f"[{metavar}]...", callback=_matches
    )


def to(usual: str = "the input's, or slash for running text") -> Decorator:
    listing = f"The output's format. By default {usual}. One of {', '.join(WRITER_NAMES)}."
    return click.option("--to", type=click.Choice(WRITER_NAMES), metavar="FORMAT", help=listing)


def command(name: str, **help: Any) -> Callable[[Any], click.Command]:
    """`help` has its examples, and the groups of its options."""
    quiet = flag("-q", "--quiet", help="Show no progress and no hints.")
    return lambda function: quiet(click.command(name, cls=Command, **help)(function))


def _together(*options: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


flag = partial(click.option, is_flag=True)
path_option = partial(click.option, type=PATH, metavar="FILE")

model = path_option(
    "-m", "--model", "model_name", metavar="MODEL",
    help="A model's file, or a language such as ud:fr. By default $HMMTAG_MODEL, or else "
    "the bundled 'english'.",
)  # fmt: skip
field = click.option(
    "--field", metavar="NAME", type=_fields,
    help="Which field of a joint model to use. By default the first.",
)  # fmt: skip
output = path_option("-o", "--output", help="Write here instead of to standard output.")
as_json = flag("--json", "as_json", help="Print JSON.")
posterior = flag(
    "--posterior", help="Pick each word's tag by its posterior, not by the likeliest path."
)
review = flag("--review", help="Take a second look at doubtful words: slower, and more accurate.")
terms = path_option("--terms", help="Keep phrases as one token: term<TAB>tag<TAB>lemma.")
dictionary = path_option(
    "--dictionary",
    help="Learn from a list of words too: word<TAB>class<TAB>class..., in any classes. "
    "A lemma column, or UniMorph's layout, gives lemmas as well.",
)
cluster = click.option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler.")
seed = click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="For random numbers. By default 0.",
)

# The command gets these as `Run.options` and `Run.jobs`.
reading = _together(
    click.option(
        "--from", "format", type=click.Choice(FORMAT_NAMES), metavar="FORMAT",
        help=f"The input's format, if it is not detected: {', '.join(FORMAT_NAMES)}.",
    ),
    click.option("--encoding", metavar="NAME", help="The input's encoding, if not UTF-8."),
    click.option(
        "--tag", metavar="FIELDS", type=_fields,
        help="The field that has the tags: upos, xpos, feats, another name or a column from 1. "
        "Commas join several.",
    ),
    click.option(
        "--word", metavar="N|NAME", type=_column,
        help="Where files have their words: a column from 1, a heading, a key or an attribute.",
    ),
    click.option(
        "--sentence", metavar="N|NAME", type=_column,
        help="The column that tells sentences apart, if no blank line does.",
    ),
    path_option(
        "--map", "tag_map", metavar="MAP",
        help="Map the tags that are read: en-ptb, en-brown or a two-column file.",
    ),
    flag("--unwrap", help="Join the lines of hard-wrapped text; a blank line ends a paragraph."),
    click.option(
        "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N",
        help="The number of workers. By default all cores, where they would help.",
    ),
)  # fmt: skip

documents = _together(
    click.option(
        "--text", metavar="N|NAME", type=_column,
        help="The column or key that has each document's text. By default the one with prose.",
    ),
    click.option(
        "--id", metavar="N|NAME", type=_column,
        help="The column with the documents' ids. By default doc_id or id, or the row's number.",
    ),
    click.option(
        "--carry", metavar="A,B", type=_fields,
        help="Copy these columns of a document to each of its words' rows.",
    ),
)  # fmt: skip
