"""Tells a file's format. Each format says how strongly the file's head speaks for it.

1. A guess may not cost the user a word. In doubt, text is text, and symbols are symbols.
2. A guess is announced, unless it is plain text.
3. Structure that no format can read is named.
"""

import re

from hmmtag.corpus.detection.unreadable import refuse_a_model, refuse_other_structure
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.parsing.format import Evidence, Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.errors import HmmtagError, InputError

_PROSE = r"(?:[^\W_]|[ '’-])+[.!?]"


def layout_of(name: str, head: Head) -> Layout:
    try:
        named = head.options.format
        layout = _as_named(FORMATS[named], head) if named else _guessed(head)
        if not layout.format.holds_documents and head.filled:
            options = head.options
            carry = ",".join(options.carry) or None
            layout.format.refuse(text=options.text, id=options.id, carry=carry)
        return layout._replace(extension=head.extension)
    except HmmtagError as error:
        line = (error.line or head.line) if isinstance(error, InputError) else None
        raise type(error)(error.problem, error.remedy, name, line) from None


def _as_named(format: Format, head: Head) -> Layout:
    documents = _as_documents(head, format) if format.separators else None
    return documents or _laid_out(format, head)


def _as_documents(head: Head, named: Format | None = None) -> Layout | None:
    from hmmtag.corpus.detection.documents import documents_layout

    return documents_layout(head, named)


def _guessed(head: Head) -> Layout:
    refuse_a_model(head)
    untagged = FORMATS[head.options.untagged_format]
    if _is_one_line_of_prose(head) or _are_the_models_symbols(head):
        return _laid_out(untagged, head)

    weighed = [(format.recognise(head), format) for format in FORMATS.values()]
    evidence, format = max(weighed, key=lambda pair: pair[0])
    if evidence < Evidence.SIGNATURE or format.may_hide_structure:
        refuse_other_structure(head)

    may_be_a_sheet = evidence < Evidence.STRONG or format.separators
    if may_be_a_sheet and (documents := _as_documents(head)):
        return documents
    if evidence >= Evidence.EXTENSION:
        return _laid_out(format, head)
    if evidence > Evidence.DOUBTFUL:
        layout = _laid_out(format, head)
        return layout._replace(hint=f"read as {layout.format.describe()}")

    layout = _laid_out(untagged, head)
    if head.extension == ".json" and head.filled:
        doubt = "this does not begin as JSON does, so all of it is read as text"
        return layout._replace(warning=f"{doubt}; remove what stands before the first bracket")
    if evidence == Evidence.DOUBTFUL:
        doubt = "this is laid out like a tagged file, but its tags look like words"
        return layout._replace(hint=f"{doubt}; to read them as tags, add --from {format.name}")
    return layout


def _laid_out(format: Format, head: Head) -> Layout:
    layout = format.layout(head)
    if head.options.unwrap and not format.may_be_wrapped:
        return layout._replace(warning=f"--unwrap changes nothing in the format {format.name}")
    return layout


def _is_one_line_of_prose(head: Head) -> bool:
    """No format would claim it, and importing them all to ask would take longer than tagging it."""
    options = head.options
    asks_for_more = options.needs_tags or options.expects_tags or options.names_columns
    asks_for_more |= options.names_documents
    if asks_for_more or head.extension not in ("", ".txt") or not options.expects_prose:
        return False
    return len(head.filled) == 1 and bool(re.fullmatch(_PROSE, head.filled[0]))


def _are_the_models_symbols(head: Head) -> bool:
    """Rows of a plain model's symbols can have any shape, and the file any name."""
    options, tokens = head.options, head.tokens
    if options.expects_prose or options.knowledge is None or options.names_columns or not tokens:
        return False
    return all(map(options.knowledge.has_word, tokens))
