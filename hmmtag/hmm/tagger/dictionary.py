"""A tagger's dictionary: words with classes of any kind, which its guesser learns to read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.serialising.members import Deferred
from hmmtag.text.lookup import lookup_forms, plain_forms
from hmmtag.text.strings import replaced

WordClasses = Mapping[str, Sequence[str]]

_CAPITAL = "^"  # Before the class of a capitalised word.
_PLAIN = "."  # Before that of any other.
_FAMILY = "*"  # Before the first part of a class such as V;PST, which is evidence in itself.
_SEPARATORS = {"|": "/", "=": "/"}


@dataclass(frozen=True)
class Dictionary:
    entries: Entries
    classes: Deferred[list[str]]  # Their names, each after its mark. Only people need them.

    def __bool__(self) -> bool:
        return len(self.entries.data) > 0

    @property
    def text(self) -> str:
        return str(self.entries.data, errors="replace")

    def meanings(self) -> list[str]:
        """Of each class by its number, for people."""
        notes = {_CAPITAL: ", with a capital", _FAMILY: "…"}
        return [name[1:] + notes.get(name[:1], "") for name in self.classes.value]

    def classes_of(self, word: Strings, lexicon: Lexicon) -> dict[str, list[str]]:
        """Of one word, in each case in which it is listed."""
        casefold, names = lexicon.casefolded(word)[0].item(0), self.classes.value
        found = [names[number] for number in self.entries.find(casefold) if number < len(names)]
        by_form = {
            form: [name[1:] for name in found if name.startswith(mark)]
            for form, mark in ((casefold, _PLAIN), (casefold.capitalize(), _CAPITAL))
        }
        if casefold == casefold.capitalize():
            by_form[casefold] = [name[1:] for name in found if not name.startswith(_FAMILY)]
        return {form: classes for form, classes in by_form.items() if classes}

    def numbers_of(self, names: Iterable[str], capitals: Iterable[bool]) -> Ints:
        """Of these classes, each for a word that has a capital or has none."""
        numbers = {name: number for number, name in enumerate(self.classes.value)}
        pairs = zip(names, capitals, strict=True)
        return np.array([numbers[(_CAPITAL if capital else _PLAIN) + x] for x, capital in pairs])

    def own_classes(self, casefold: str) -> list[int]:
        """The numbers of a word's classes, without their first parts."""
        return [x for x in self.entries.find(casefold) if self.classes.value[x][0] != _FAMILY]

    def with_words(self, listed: WordClasses, lexicon: Lexicon) -> "Dictionary":
        """The old classes keep their numbers, which the model's weights refer to."""
        casefolds, capitals = lexicon.casefolded(plain_forms(lookup_forms(Strings.of(listed))))
        heads = heads_of(casefolds)
        numbers = {name: number for number, name in enumerate(self.classes.value)}
        entries = dict(re.findall(r"([^|=]*=)(\d+(?:,\d+)*)\|", self.text))

        for head, names, is_capital in zip(heads, listed.values(), capitals.tolist(), strict=True):
            marked = _marked(names, _CAPITAL if is_capital else _PLAIN)
            classes = {numbers.setdefault(name, len(numbers)) for name in marked}
            if head in entries:
                classes.update(map(int, entries[head].split(",")))
            entries[head] = ",".join(map(str, sorted(classes)))

        text = "".join(f"{head}{entries[head]}|" for head in sorted(entries))
        return Dictionary(Entries(text.encode()), Deferred.of(list(numbers)))


NO_DICTIONARY = Dictionary(Entries(b""), Deferred.of([]))


def heads_of(casefolds: Strings) -> list[str]:
    """How the entries of these words begin."""
    return join_rows(replaced(casefolds, _SEPARATORS), b"=").tolist()


def _marked(names: Sequence[str], mark: str) -> list[str]:
    marked = []
    for name in names:
        marked.append(mark + name)
        if family := re.match(r"\w+(?=[;|+:,.].)", name):
            marked.append(_FAMILY + family[0])
    return marked
