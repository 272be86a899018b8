"""Tells a file's format: each says how strongly the file's head speaks for it."""

import re

from hmmtag.corpus.batch import Layout
from hmmtag.corpus.format import Format
from hmmtag.corpus.head import Head
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.registry import FORMATS
from hmmtag.errors import HmmtagError, InputError


def layout_of(name: str, data: bytes, options: ReadOptions) -> Layout:
    """The layout of the file that begins with `data`."""
    head = Head.of(name, data, options)
    try:
        format = FORMATS[options.format] if options.format else _recognised(head)
        return format.layout(head)
    except HmmtagError as error:
        line = 1 if isinstance(error, InputError) else None
        raise type(error)(error.problem, error.remedy, name, line) from None


def _recognised(head: Head) -> Format:
    _refuse_csv(head.lines)
    _refuse_model(head)
    evidence = {format: format.recognise(head) for format in FORMATS.values()}
    best = max(evidence, key=evidence.__getitem__)
    return best if evidence[best] else FORMATS[head.options.untagged_format]


def _refuse_csv(head: list[str]) -> None:
    """Words and tags can both be commas, and no two programs quote them alike."""
    lines = [line.strip() for line in head if line.strip(" ,;")]
    rows = sum(bool(re.fullmatch(r'\S+[,;]"?[A-Z][A-Z$]+"?(?:[,;]\S*)?', x)) for x in lines)
    if rows > max(2, 0.6 * len(lines)):
        remedy = "save it with tabs between the columns; or, if it is prose, add --from text"
        raise InputError("these columns are parted by commas or semicolons", remedy)


def _refuse_model(head: Head) -> None:
    model_keys = r'"format": *"hmmtag"|"transitions" *: *\{'
    if head.extension == ".json" and re.search(model_keys, "".join(head.lines)):
        raise InputError("this is a model, not a corpus", "name a model with -m")
