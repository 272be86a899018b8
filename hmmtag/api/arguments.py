"""Checks a program's arguments as the command line checks its options, and makes them plain.

NumPy's numbers and strings become Python's, which are all that a model file can hold.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import Analysis, TagDictionary
from hmmtag.corpus.options import parse_column, parse_fields
from hmmtag.errors import OptionError
from hmmtag.serialising.tables import fit_in_a_cell


def wrong(name: str, value: object, wanted: str) -> OptionError:
    return OptionError(f"{name} cannot be {value!r:.60}", f"give {wanted}")


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, complex)


def whole(name: str, value: Any, least: int = 0) -> int:
    value = _plain(value)
    if not (_is_number(value) and value % 1 == 0 and value >= least):
        raise wrong(name, value, f"a whole number, {least} or more")
    return int(value)


def whole_or_none(name: str, value: object) -> int | None:
    return None if value is None else whole(name, value)


def number(name: str, value: Any) -> float | None:
    value = _plain(value)
    if value and not _is_number(value):
        raise wrong(name, value, "a number")
    return float(value) if _is_number(value) else None


def flag(name: str, value: object) -> bool:
    if _plain(value) not in (True, False, None):
        if name not in ("context", "add_unk", "end", "posterior", "hard"):  # The first release's.
            raise wrong(name, value, "True or False")
        warnings.warn(f"{name}={value!r:.60} counts as {bool(value)}", stacklevel=3)
    return bool(value)


def text(name: str, value: object) -> Any:
    """A string or None. Whoever takes it knows the choices."""
    if value is not None and not isinstance(value, str):
        raise wrong(name, value, "a string")
    return None if value is None else str(value)


def _several(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def _items(value: object) -> list[Any]:
    """A string alone is one item, and not its letters."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def names(name: str, value: object) -> list[str]:
    items = _items(value)
    if not all(isinstance(item, str) and item for item in items):
        raise wrong(name, value, "a name, or a list of names")
    return list(map(str, items))


def tags(name: str, value: object) -> list[str]:
    """From "NOUN,VERB" or a list."""
    found = names(name, value.split(",") if isinstance(value, str) and value != "," else value)
    if not found:
        raise wrong(name, value, "one tag or more, or None for all")
    return found


def _column_text(name: str, value: object) -> str:
    return str(value if isinstance(value, str) else whole(name, value, least=1))


def column(name: str, value: object) -> str | None:
    return None if value is None else parse_column(_column_text(name, value))


def fields(name: str, value: object) -> tuple[str, ...] | None:
    """From "upos,xpos", a column's number, or a list of such."""
    value = _plain(value)
    if value in (None, "") or (name == "field" and not value):
        return None
    return parse_fields(",".join(_column_text(name, item) for item in _several(value)))


def is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"


def listing(name: str, value: object) -> list[object]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise wrong(name, value, "a list")
    return list(value)


def sizes(value: object) -> Sequence[int] | None:
    value = _plain(value)
    if value is None or isinstance(value, range):
        return value
    return sorted({whole("states", size, least=1) for size in _several(value)})


def ties(value: Any) -> list[list[str]]:
    """Groups of states. A flat list of states is one group."""
    if _plain(value) in (None, ""):
        return []
    groups = _items(value)
    if not all(isinstance(group, str) for group in groups):
        return [names("a group in tie", group) for group in groups]
    if all("," in group for group in groups):  # As on the command line.
        return [names("tie", group.split(",")) for group in groups]
    return [names("tie", groups)]


def lexicon(name: str, value: object) -> TagDictionary | None:
    if value is None:
        return None
    if not isinstance(value, Mapping):
        raise wrong(name, value, 'words with their tags, as in {"run": ["NOUN", "VERB"]}')

    dictionary = TagDictionary()
    for word, tags in value.items():
        if not isinstance(word, str):
            raise wrong(f"a word of the {name}", word, "a string")
        place = f"the tags of {word!r:.60}"
        if listed := names(place, tags):
            dictionary[str(word)] = listed
        elif name != "lexicon":  # There, such a word is as good as unlisted.
            raise wrong(place, tags, "one or more, or leave the word out")
    return dictionary


def dictionary(value: Any) -> TagDictionary | None:
    """A word's classes may each have a lemma or several, as in {"geese": {"N;PL": "goose"}}."""
    listed = lexicon("dictionary", value)
    if listed is not None:
        listed.analyses = getattr(value, "analyses", None) or [
            Analysis(str(word), str(lemma), str(name))
            for word, classes in value.items()
            if isinstance(classes, Mapping)
            for name, lemmas in classes.items()
            for lemma in _several(lemmas)
            if isinstance(lemma, str) and lemma  # The values may also be counts, which say nothing.
        ]
        for analysis in listed.analyses:
            check_lemma(analysis.form, analysis.lemma)
    return listed


def check_lemma(word: str, lemma: str) -> None:
    if not fit_in_a_cell([lemma]):
        raise wrong(f"the lemma of {word!r:.60}", lemma, "one with no tab or line break")


def flags(**values: object) -> dict[str, Any]:
    return {name: flag(name, value) for name, value in values.items()}
