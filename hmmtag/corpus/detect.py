"""Tells a file's format from its extension, or else from the shape of its first lines."""

import re
from collections import Counter
from pathlib import PurePath

from hmmtag.corpus.batch import Layout
from hmmtag.corpus.formats import FORMATS, columns, slash
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import HmmtagError, InputError
from hmmtag.files import without_compression

HEAD_BYTES, HEAD_LINES = 1 << 15, 100

_EXTENSIONS = {
    "conllu": ".conllu",
    "conll": ".conll .conllx .conll09 .conll2009",
    "vertical": ".vrt .vert .tt .tts .dp",
    "slash": ".pos",
    "ptb": ".mrg .ptb",
    "jsonl": ".jsonl .ndjson",
    "fasta": ".fa .fasta .fna .faa",
}
_CONLLU_COMMENT = r"# *(sent_id|text|newdoc|newpar|global\.columns)\b[^=]*(=|$)"


def layout_of(name: str, data: bytes, options: ReadOptions) -> Layout:
    """The layout of the file that begins with `data`."""
    if len(data) > HEAD_BYTES and len(data[:HEAD_BYTES].split()) < 2:
        data = re.sub(rb"(\S{99})\S+(\S{99})", rb"\1\2", data)  # To see past one huge word.
    head = re.split(r"\r\n|\r|\n", data[:HEAD_BYTES].decode(errors="replace"), maxsplit=HEAD_LINES)
    if len(head) > HEAD_LINES or (len(head) > 1 and len(data) > HEAD_BYTES):
        head.pop()
    try:
        if options.format is None:
            _refuse_csv(head)
            _refuse_model(name, head)
        format = options.format or _by_extension(name, head) or _by_shape(head, options)
        return FORMATS[format].layout(format, head, options)
    except HmmtagError as error:
        line = 1 if isinstance(error, InputError) else None
        raise type(error)(error.problem, error.remedy, name, line) from None


def _refuse_csv(head: list[str]) -> None:
    """Words and tags can both be commas, and no two programs quote them alike."""
    lines = [line.strip() for line in head if line.strip(" ,;")]
    rows = sum(bool(re.fullmatch(r'\S+[,;]"?[A-Z][A-Z$]+"?(?:[,;]\S*)?', x)) for x in lines)
    if rows > max(2, 0.6 * len(lines)):
        remedy = "save it with tabs between the columns; or, if it is prose, add --from text"
        raise InputError("these columns are parted by commas or semicolons", remedy)


def _refuse_model(name: str, head: list[str]) -> None:
    is_json = without_compression(name).endswith(".json")
    if is_json and re.search(r'"format": *"hmmtag"|"transitions" *: *\{', "".join(head)):
        raise InputError("this is a model, not a corpus", "name a model with -m")


def _by_extension(name: str, head: list[str]) -> str | None:
    extension = PurePath(without_compression(name)).suffix.lower()
    if extension == ".tsv":
        return "conllu" if _is_conllu(head) else "vertical"
    found = (format for format, known in _EXTENSIONS.items() if extension in known.split())
    format = next(found, None)
    # CoNLL-U often goes by the older name, and gives itself away by its comments and ranges.
    if format == "conll" and _is_conllu(head) and any(re.match(r"#|\d+-\d+\t", x) for x in head):
        return "conllu"
    return format


def _by_shape(head: list[str], options: ReadOptions) -> str:
    lines = [line for line in head if line.strip()]
    if not lines:
        return options.untagged_format
    first = lines[0].strip()
    if _is_conllu(lines):
        return "conllu"
    if re.match(r'\{\s*"', first) and (first.endswith("}") or '"words"' in first):
        return "jsonl"
    trees = " ".join(line for line in lines if not line.startswith(("*x*", "# ")))
    if re.match(r"\s*(\(\s*[^\s()a-z]*\s*)+\([^\s()a-z]+ [^\s()]+\)", trees):
        return "ptb"
    residues = [line.strip() for line in lines if line[0] not in ">;"]
    if first.startswith(">") and residues and all(re.fullmatch("[A-Za-z*-]+", x) for x in residues):
        return "fasta"
    if _has_tab_columns(lines):
        return "vertical"
    wants_tags = options.needs_tags or options.expects_tags
    share, tags = _slash_tags(lines)
    if (wants_tags and share > 0.5) or (share > 0.7 and _are_like_tags(tags)):
        return "slash"
    if _has_space_columns(lines, options.needs_tags):
        return "conll"
    is_partly_tagged = any(tag.isupper() for tag in tags) and all(map(_looks_like_tag, tags))
    return "slash" if wants_tags and is_partly_tagged else options.untagged_format


def _is_conllu(head: list[str]) -> bool:
    rows = [line for line in head if line.strip() and not line.startswith("#")]
    if rows and re.match(r"\d+([-.]\d+)?\t", rows[0]) and rows[0].strip().count("\t") == 9:
        return True
    has_comment = any(re.match(_CONLLU_COMMENT, line) for line in head)
    return has_comment and (not rows or bool(re.match(r"\d+([-.]\d+)?\s", rows[0])))


def _looks_like_tag(text: str) -> bool:
    return 0 < len(text) <= 12 and " " not in text and not text.isdigit() and not text.islower()


def _has_tab_columns(lines: list[str]) -> bool:
    rows = columns.table_of(lines, "\t")
    if any(line.strip() == "<s>" or line.startswith(("<s ", "%%")) for line in lines):
        return all(len(row[0].split()) <= 3 for row in rows)
    # Prose may hold tabs too, but then some field is a phrase.
    tabbed = [row for row in rows if row[0] and any(row[1:])]
    short = [row for row in tabbed if len(row[0].split()) <= 5 and len(row[1].split()) <= 3]
    if columns.is_numbered(rows):
        return len(short) >= 0.9 * len(rows) and all(len(row) > 2 for row in rows)
    tagged = sum(" " not in next(filter(None, row[1:])) for row in short)
    bare = sum(not any(row[1:]) and " " not in row[0] for row in rows)
    return tagged > 0 and tagged + bare >= 0.9 * len(rows)


def _slash_tags(lines: list[str]) -> tuple[float, list[str]]:
    """Read as word/TAG or word_TAG: the share of words that have a tag, and those tags."""
    tokens = slash.penn_tokens(lines) or [x for line in lines for x in re.findall("[^ \t]+", line)]
    tokens = [token for token in tokens if not re.fullmatch(r"\w+://[^/]*(/.*[a-z\d/])?", token)]
    mark = slash.separator_of(tokens)
    tags = [token.rpartition(mark)[2] for token in tokens if mark in token[1:-1]]
    return len(tags) / max(len(tokens), 1), tags


def _are_like_tags(endings: list[str]) -> bool:
    """Paths and snake_case names have the marks too, but seldom repeat a short ending."""
    in_capitals = sum((_looks_like_tag(x) and not x.istitle()) or len(x) == 1 for x in endings)
    are_short = all(len(ending) < 20 and "." not in ending[1:-1] for ending in endings)
    is_repetitive = are_short and len(set(endings)) < len(endings)
    is_upper = in_capitals > 0.7 * len(endings)
    return len(endings) > 1 and (is_upper or is_repetitive or "." in endings)


def _has_space_columns(lines: list[str], needs_tags: bool) -> bool:
    rows = columns.table_of(lines, " ")
    if not rows:
        return lines[0].startswith(columns.DOCUMENT_START)
    width, fitting = Counter(map(len, rows)).most_common(1)[0]
    if lines[0].startswith(columns.DOCUMENT_START) or (
        width > 1 and columns.is_header(rows[0]) and fitting == len(rows) and width < 6
    ):
        return True
    if width < 2 or fitting < (0.6 if needs_tags else 0.9) * len(rows) or len(rows) < 2:
        return False
    rows = [row for row in rows if len(row) == width]
    if width >= 3 and columns.is_numbered(rows) and (width > 6 or needs_tags):
        return True
    has_small_letters = any(row[0] != row[0].upper() or not row[0].isascii() for row in rows)
    for column in range(1, min(width, 3)):
        tags = [row[column] for row in rows if row[0].isalnum()]
        in_capitals = sum(_looks_like_tag(tag) and tag.isupper() for tag in tags)
        if tags and in_capitals >= 0.9 * len(tags) and (has_small_letters or needs_tags):
            return True
    return needs_tags and width == 2
