"""What CoNLL-U asks of a cell: NFC, no stray white space, and features in order."""

import re
import unicodedata

from hmmtag.kernels.text.strings import Strings
from hmmtag.text.strings import map_each

_STRAY_SPACE = r"^\s|\s$|\s\s|[\t-\r\x1c-\x1f\x85\u2028\u2029]"


def composed(data: bytes) -> bytes:
    return data if data.isascii() else unicodedata.normalize("NFC", data.decode()).encode()


def valid_text(text: str) -> str:
    """For a word or a lemma, which may have single spaces inside it."""
    return " ".join(text.split()) or "_" * bool(text) if re.search(_STRAY_SPACE, text) else text


def valid_tag(tag: str) -> str:
    return "_".join(tag.split())


def valid_feats(feats: str) -> str:
    """In alphabetical order, whatever their case, and likewise the values of each."""
    pairs = (feature.partition("=") for feature in valid_tag(feats).split("|"))
    spelt = [name + is_ + ",".join(sorted(x.split(","), key=str.lower)) for name, is_, x in pairs]
    is_of_ud = all("=" in feature for feature in spelt)
    return "|".join(sorted(dict.fromkeys(spelt), key=str.lower)) if is_of_ud else valid_tag(feats)


_MENDERS = {"form": valid_text, "lemma": valid_text, "feats": valid_feats}


def valid_cells(column: str, cells: Strings) -> Strings:
    return map_each(cells, _MENDERS.get(column, valid_tag))


def fault_in(column: str, cell: str) -> str:
    """What is wrong with it, or nothing."""
    if not unicodedata.is_normalized("NFC", cell):
        return "is not in Unicode's composed form, NFC"
    if cell == _MENDERS.get(column, valid_tag)(cell):
        return ""
    return "has stray white space" if re.search(r"\s", cell) else "is out of alphabetical order"
