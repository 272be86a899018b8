"""Names the structure that no format reads, so that it never passes for prose."""

import re

from hmmtag.corpus.parsing.evidence import Verdict, are_tags
from hmmtag.corpus.parsing.head import Head
from hmmtag.errors import InputError

_AS_RECORDS = 'write each sentence on a line as {"words": [...], "tags": [...]}'
_ARRAY = "a JSON array of words"
_AS_ROWS = "write a word, a tab and its tag on each line"
_WITH_LEAVES = "use the files with leaves like (TAG word), such as Penn's .mrg"
_WITH_PANDOC = "get its text with pandoc -f rtf -t plain --wrap=none FILE"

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
    (r"\(\s*(\([A-Z]+\s+){1,4}\(NP\S* ", "trees without tags", _WITH_LEAVES),
    (r"\{\\rtf\d", "an RTF file", _WITH_PANDOC),
]


def refuse_a_model(head: Head) -> None:
    model_keys = r'"format": *"hmmtag"|"transitions" *: *\{'
    if head.extension == ".json" and re.search(model_keys, "".join(head.lines)):
        raise InputError("this is a model, not a corpus", "name a model with -m")


def refuse_other_structure(head: Head) -> None:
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
