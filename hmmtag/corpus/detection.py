"""Tells a file's format. Each format says how strongly the file's head speaks for it.

1. A guess may not cost the user a word. In doubt, text is text, and symbols are symbols.
2. A guess is announced, unless it is plain text.
3. Structure that no format can read is named.
"""

import re

from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.parsing.evidence import Verdict, are_tags
from hmmtag.corpus.parsing.format import Evidence, Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.errors import HmmtagError, InputError

_PROSE = r"(?:[^\W_]|[ '’-])+[.!?]"

_AS_RECORDS = 'write each sentence on a line as {"words": [...], "tags": [...]}'
_ARRAY = "a JSON array of words"
_AS_ROWS = "write a word, a tab and its tag on each line"

# How each begins, what it is, and what to do.
_STRUCTURES = [
    (
        r'\[\s*(?:\[\s*){0,2}(?:\{\s*"[^"\n]*"\s*:|"[^"\n]*"\s*,\s*")',
        _ARRAY,
        _AS_RECORDS,
    ),
    (r'\{\s*"[^"\n]*"\s*:\s*[\[{"\d]', "JSON that spans lines", _AS_RECORDS),
    (r"""\[{1,2}\(u?['"][^\n]{1,99}?['"], ?u?['"]""", "a Python list of pairs", _AS_RECORDS),
    (r'"<[^>\n]+>"\s*\n\s+"', "Constraint Grammar output", _AS_ROWS),
    (r"\^[^\s/$]+/[^\s<$]+<\w+>", "Apertium's stream format", _AS_ROWS),
    (
        r"\(\s*(\([A-Z]+\s+){1,4}\(NP\S* ",
        "trees without tags",
        "use the files with leaves like (TAG word), such as Penn's .mrg",
    ),
    (r"\{\\rtf\d", "an RTF file", "get its text with pandoc -f rtf -t plain --wrap=none FILE"),
]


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
    from hmmtag.corpus.documents.delimited import documents_layout

    return documents_layout(head, FORMATS[head.options.untagged_format], named)


def _guessed(head: Head) -> Layout:
    _refuse_a_model(head)
    untagged = FORMATS[head.options.untagged_format]
    if _is_one_line_of_prose(head) or _are_the_models_symbols(head):
        return _laid_out(untagged, head)

    weighed = [(format.recognise(head), format) for format in FORMATS.values()]
    evidence, format = max(weighed, key=lambda pair: pair[0])
    if evidence < Evidence.SIGNATURE or format.may_hide_structure:
        _refuse_other_structure(head)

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


def _refuse_a_model(head: Head) -> None:
    model_keys = r'"format": *"hmmtag"|"transitions" *: *\{'
    if head.extension == ".json" and re.search(model_keys, "".join(head.lines)):
        raise InputError("this is a model, not a corpus", "name a model with -m")


def _refuse_other_structure(head: Head) -> None:
    start = "\n".join(head.filled[:5]).lstrip()
    if start[:1] in ("[", "{", '"', "^", "("):
        for pattern, name, remedy in _STRUCTURES:
            if not re.match(pattern, start):
                continue
            if name != _ARRAY or head.extension == ".json" or _may_be_json(head):
                raise _unreadable(name, remedy)
    if "\t" in start and _has_parallel_lists(head):
        raise _unreadable("a list of words, a tab and a list of tags on each line", _AS_ROWS)


def _may_be_json(head: Head) -> bool:
    """Whether the first line is, as far as it goes. Prose may open with a list."""
    import json

    line = head.filled[0].strip(", \t")
    try:
        json.loads(line)
    except json.JSONDecodeError as error:
        return error.pos >= len(line) or error.msg.startswith("Unterminated")
    except (ValueError, RecursionError):
        pass
    return True


def _unreadable(name: str, remedy: str) -> InputError:
    problem = f"this holds {name}, which hmmtag cannot read"
    return InputError(problem, f"{remedy}; or, if it is prose, add --from text")


def _has_parallel_lists(head: Head) -> bool:
    rows = [[cell.split() for cell in line.split("\t")[-2:]] for line in head.filled]
    alike = [row for row in rows if len(row) == 2 and len(row[0]) == len(row[1])]
    if 2 * sum(len(words) > 1 for words, _ in alike) < len(rows):
        return False
    pairs = [pair for words, tags in alike for pair in zip(words, tags, strict=True)]
    return are_tags(pairs, head.options) >= (
        Verdict.MAYBE if head.options.needs_tags else Verdict.YES
    )
