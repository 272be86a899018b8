"""The options that several commands share."""

import os
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import click

from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES
from hmmtag.corpus.options import ReadOptions, parse_column, parse_fields
from hmmtag.errors import OptionError
from hmmtag.views.messages import Messages

Command = Callable[..., Any]


def as_typed(argument: str) -> str:
    """An argument as UTF-8, even where the locale says that it is not."""
    try:
        return argument.encode().decode()
    except UnicodeError:
        return os.fsencode(argument).decode(errors="replace")


def tag_list(text: str) -> list[str]:
    r"""Tags with commas between them. `\,` is a comma."""
    return [part.replace("\\,", ",") for part in re.split(r"(?<!\\),", as_typed(text))]


def refuse(reason: str, **options: object) -> None:
    """Stop at the first of these options that was given."""
    for name, value in options.items():
        if value is not None and value is not False and value != ():
            raise OptionError(f"--{name.replace('_', '-')} does not apply {reason}", "leave it out")


def ignore(reason: str, **options: object) -> None:
    """Warn of those that were given. A release has taken them here, so they cannot be refused."""
    for name, value in options.items():
        if value is not None:
            Messages().warn(f"--{name} changes nothing {reason}")


def _fields(context: click.Context, option: click.Parameter, text: str | None) -> object:
    return None if text is None else parse_fields(as_typed(text))


def _column(context: click.Context, option: click.Parameter, text: str | None) -> object:
    return None if text is None else parse_column(as_typed(text))


def _matches(context: click.Context, option: click.Parameter, names: tuple[str, ...]) -> object:
    """The shells of Windows leave *.txt for the program to expand."""
    if sys.platform != "win32":
        return names
    from glob import glob

    matches = ([] if os.path.lexists(name) else sorted(glob(name)) for name in names)  # noqa: PTH207
    return tuple(x for name, found in zip(names, matches, strict=True) for x in found or [name])


def path_option(
    *names: str, help: str, metavar: str = "FILE", **more: Any
) -> Callable[[Command], Command]:
    """Paths are checked where they are opened, which gives better messages than Click can."""
    return click.option(*names, type=click.Path(readable=False), metavar=metavar, help=help, **more)


def files(metavar: str = "FILE") -> Callable[[Command], Command]:
    kind = click.Path(readable=False)
    return click.argument(
        "files", nargs=-1, type=kind, metavar=f"[{metavar}]...", callback=_matches
    )


def flag(*names: str, help: str) -> Callable[[Command], Command]:
    return click.option(*names, is_flag=True, help=help)


def to(help: str) -> Callable[[Command], Command]:
    listing = f"{help} One of {', '.join(WRITER_NAMES)}."
    return click.option("--to", type=click.Choice(WRITER_NAMES), metavar="FORMAT", help=listing)


model = path_option(
    "-m", "--model", "model_name", metavar="MODEL",
    help="A model's file, or a language such as ud:fr. By default $HMMTAG_MODEL, or else "
    "the bundled 'english'.",
)  # fmt: skip
field = click.option(
    "--field", metavar="NAME", callback=_fields,
    help="Which field of a joint model to use. By default the first.",
)  # fmt: skip
output = path_option("-o", "--output", help="Write here instead of to standard output.")
quiet = flag("-q", "--quiet", help="Show no progress and no hints.")
as_json = flag("--json", "as_json", help="Print JSON.")
posterior = flag(
    "--posterior", help="Pick each word's tag by its posterior, not by the likeliest path."
)
review = flag("--review", help="Take a second look at doubtful words: slower, and more accurate.")
dictionary = path_option(
    "--dictionary",
    help="Learn from a list of words too: word<TAB>class<TAB>class..., in any classes. "
    "A lemma column, or UniMorph's layout, gives lemmas as well.",
)
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N",
    help="The number of workers. By default all cores, where they would help.",
)  # fmt: skip
cluster = click.option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler.")
seed = click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="For random numbers. By default 0.",
)

_READING = [
    click.option(
        "--from", "format", type=click.Choice(FORMAT_NAMES), metavar="FORMAT",
        help=f"The input's format, if it is not detected: {', '.join(FORMAT_NAMES)}.",
    ),
    click.option("--encoding", metavar="NAME", help="The input's encoding, if not UTF-8."),
    click.option(
        "--tag", metavar="FIELDS", callback=_fields,
        help="The field that has the tags: upos, xpos, feats, another name or a column from 1. "
        "Commas join several.",
    ),
    click.option(
        "--word", metavar="N|NAME", callback=_column,
        help="Where files have their words: a column from 1, a heading, a key or an attribute.",
    ),
    click.option(
        "--sentence", metavar="N|NAME", callback=_column,
        help="The column that tells sentences apart, if no blank line does.",
    ),
    path_option(
        "--map", "tag_map", metavar="MAP",
        help="Map the tags that are read: en-ptb, en-brown or a two-column file.",
    ),
    flag("--unwrap", help="Join the lines of hard-wrapped text; a blank line ends a paragraph."),
]  # fmt: skip


_DOCUMENTS = [
    click.option(
        "--text", metavar="N|NAME", callback=_column,
        help="The column or key that has each document's text. By default the one with prose.",
    ),
    click.option(
        "--id", metavar="N|NAME", callback=_column,
        help="The column with the documents' ids. By default doc_id or id, or the row's number.",
    ),
    click.option(
        "--carry", metavar="A,B", callback=_fields,
        help="Copy these columns of a document to each of its words' rows.",
    ),
]  # fmt: skip


def documents(command: Command) -> Command:
    """Adds the options for tables of documents to those of `reading`, which goes above it."""

    @wraps(command)
    def bundled(
        *,
        options: ReadOptions,
        text: str | None,
        id: str | None,
        carry: tuple[str, ...] | None,
        **given: Any,
    ) -> Any:
        options = replace(options, text=text, id=id, carry=carry or ())
        if options.names_documents:
            refuse("to a table of documents", word=options.word, sentence=options.sentence)
        return command(options=options, **given)

    for option in reversed(_DOCUMENTS):
        bundled = option(bundled)
    return bundled


def reading(command: Command) -> Command:
    """Adds the options for reading files. The command gets them as one, called `options`."""

    @wraps(command)
    def bundled(
        *, format: str | None, encoding: str | None, tag_map: str | None, **given: Any
    ) -> Any:
        from hmmtag.corpus.formats.registry import FORMATS
        from hmmtag.corpus.lexicons.tagmaps import load_tag_map
        from hmmtag.corpus.sources.encoding import codec_name
        from hmmtag.tokeniser.tokeniser import Tokeniser

        as_given = {name: given.pop(name) for name in ("tag", "word", "sentence", "unwrap")}
        if format and not FORMATS[format].may_be_wrapped:
            refuse(f"to --from {format}", unwrap=as_given["unwrap"])
        mapping = load_tag_map(tag_map, encoding) if tag_map else None
        codec = encoding and codec_name(encoding)
        tokenise = Tokeniser().tokenise  # By the rules, until a model is known.
        options = ReadOptions(format, codec, tag_map=mapping, tokenise=tokenise, **as_given)
        return command(options=options, **given)

    for option in reversed(_READING):
        bundled = option(bundled)  # type: ignore[assignment]
    return bundled
