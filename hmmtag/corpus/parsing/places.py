"""Finds the words and the tags among named places: a header's columns, or a record's keys."""

from collections.abc import Sequence

from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.errors import OptionError, listed, quoted
from hmmtag.text.batch import ONE_TAG

Fields = tuple[str, ...]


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
