"""Finds a file's words and tags: by the names of its columns or keys, or by how they look."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum

from hmmtag.corpus.options import NAMED_COLUMNS, UD_TAGS, Knowledge, ReadOptions
from hmmtag.errors import OptionError, listed, quoted
from hmmtag.text.batch import ONE_TAG

Pairs = Sequence[tuple[str, str]]  # Each word, and what may be its tag.

STOPS = frozenset(".!?。！？؟।")
_FAMILIAR = UD_TAGS | set(
    "CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP TO UH "
    "VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB".split()
)
_ALSO_WORDS = frozenset("ADD CC CD EX IN LS MD PART POS TO UH X".split())
_ENOUGH_FOR_A_PATTERN = 15

Fields = tuple[str, ...]


class Verdict(IntEnum):
    NO = 0
    MAYBE = 1  # They are shaped like tags, and so are acronyms.
    YES = 2


def are_tags(pairs: Pairs, options: ReadOptions) -> Verdict:
    """YES takes real evidence: tags that are known, or the pattern of tagged running text."""
    content = [(word, value) for word, value in pairs if _has_letters(word)] or pairs
    values = [value for _, value in content]
    if not values:
        return Verdict.NO
    if _are_mostly_known(values, options):
        return Verdict.YES

    knowledge = options.knowledge
    wordlike = sum(
        not _is_short_label(value)
        or (len(value) > 1 and value.lower() == word.lower())
        or (len(value) > 2 and knowledge is not None and _is_word(value, knowledge))
        for word, value in content
    )
    if 2 * wordlike >= len(values) or are_spans(values):
        return Verdict.NO

    are_shaped = sum(map(_is_shaped_like_a_tag, values)) > 0.7 * len(values)
    stop_tags = {value for word, value in pairs[2:] if word in STOPS}.difference(values)
    has_stop = len(values) > 1 and any(
        tag in STOPS or (are_shaped and _is_shaped_like_a_tag(tag)) for tag in stop_tags
    )
    if has_stop or _show_a_pattern(content):
        return Verdict.YES
    return Verdict.MAYBE if are_shaped else Verdict.NO


def known_tags(options: ReadOptions) -> frozenset[str]:
    """The model's, with those of UD and the Penn Treebank."""
    return _FAMILIAR | options.knowledge.tags if options.knowledge else _FAMILIAR


def are_spans(values: Sequence[str]) -> bool:
    """Whether these mark chunks or names, as in B-NP, I-NP, O."""
    return bool(values) and all(re.match(r"[BIESLU]-.|O$", value) for value in values)


def values_recur(pairs: Pairs) -> bool:
    """Whether different words share a value, as they do tags, and not all the same one."""
    uses = Counter(value for _, value in set(pairs))
    return len(uses) > 1 and max(uses.values()) > 1


def _are_mostly_known(values: list[str], options: ReadOptions) -> bool:
    """A tag that could as well be a word of prose, such as TO, counts for neither side."""
    knowledge, tags = options.knowledge, known_tags(options)
    known = [value for value in values if value in tags]
    strange = len(values) - len(known)
    if options.expects_prose:
        known = [tag for tag in known if tag not in _ALSO_WORDS and _has_letters(tag)]
        if knowledge:
            known = [tag for tag in known if tag in _FAMILIAR or not knowledge.has_word(tag)]
    return len(known) > strange


def _has_letters(text: str) -> bool:
    return any(map(str.isalnum, text))


def _is_word(value: str, knowledge: Knowledge) -> bool:
    forms = value, value.lower(), value.title()
    return value.upper() not in _FAMILIAR and any(map(knowledge.has_word, forms))


def _is_short_label(value: str) -> bool:
    return len(value) <= 60 and " " not in value and any(map(str.isalpha, value))


def _is_shaped_like_a_tag(value: str) -> bool:
    """NN, Ncms+x or noun, but not London."""
    is_name = value.isalpha() and value.istitle() and len(value) > 2
    return value.upper() in _FAMILIAR or not (value.islower() or is_name or value == value.lower())


def _show_a_pattern(pairs: Pairs) -> bool:
    """Many kinds of word, mostly in lower case, and a few values, of which a word keeps to one."""
    words, values = ({pair[side] for pair in pairs} for side in (0, 1))
    return (
        len(pairs) >= _ENOUGH_FOR_A_PATTERN
        and 3 < len(values) < 0.6 * len(words)
        and len(set(pairs)) < 1.2 * len(words)
        and len(words) < len(pairs)
        and sum(not word[0].isupper() for word, _ in pairs) > 0.3 * len(pairs)
    )


def spelt_as(name: str, names: Sequence[str]) -> str | None:
    """The name as the file spells it, in whatever case."""
    if name in names:
        return name
    return next((other for other in names if other.lower() == name.lower()), None)


def required(option: str, name: str, names: Sequence[str]) -> str:
    if (found := spelt_as(name, names)) is None:
        remedy = f"it has {listed(names)}" if names else "count its columns from 1"
        raise OptionError(f"this file has nothing called {quoted(name)} for --{option}", remedy)
    return found


def tag_places(
    names: Sequence[str], usual: Sequence[str], new: str, options: ReadOptions
) -> tuple[Fields, Fields]:
    """The fields to read, and the name of each one's place, which may have yet to be added.

    `usual` are those of `names` that commonly hold tags, the likeliest first, and `new` is what
    to call a place for tags in a file that has none.
    """
    unnamed = [name for name in usual if name.lower() not in NAMED_COLUMNS]
    if options.tag:
        if len(options.tag) == 1 and options.tag[0] in NAMED_COLUMNS:
            # With no such place, the name says what the file's one tag is.
            fallback = unnamed[0] if unnamed else options.tag[0] if usual else new
            return options.tag, (spelt_as(options.tag[0], names) or fallback,)
        if options.retags:
            return options.tag, tuple(spelt_as(field, names) or field for field in options.tag)
        return options.tag, tuple(required("tag", field, names) for field in options.tag)

    learnt = () if options.learnt_fields == ONE_TAG else options.learnt_fields
    present = {field: place for field in learnt if (place := spelt_as(field, names))}
    if present and (learnt[0] in present or not unnamed):
        return tuple(present), tuple(present.values())
    if not usual:
        return ONE_TAG, (new,)

    if learnt and learnt[0] in NAMED_COLUMNS and not unnamed:
        # The file says that its tags are of another kind, so they are not ours to overwrite.
        field = learnt[0] if options.retags else usual[0].lower()
        return (field,), (spelt_as(field, names) or field,)
    if options.learnt_fields and usual[0] not in unnamed:
        return ONE_TAG, (spelt_as(options.conllu_field, names) or (unnamed or usual)[0],)
    return ONE_TAG, (usual[0],)
