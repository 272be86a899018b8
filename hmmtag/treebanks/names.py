"""What a `ud:` name stands for."""

import os
import re
from typing import NamedTuple

from hmmtag.errors import InputError, quoted
from hmmtag.treebanks.codes import CODES

PREFIX, RELEASE = "ud:", "r2.16"
PARTS = "train", "dev", "test"

# It goes into an address and a folder's name, so it has no dots and no slashes.
_TREEBANK = r"[A-Za-z][A-Za-z0-9_]{0,60}(-[A-Za-z0-9_]{1,40}){1,3}"
_SEE_THE_LIST = (
    "'hmmtag treebanks' lists the codes; any other goes by its name, as in ud:French-GSD"
)


class Name(NamedTuple):
    typed: str
    treebank: str  # Such as French-Sequoia.
    part: str

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.typed)

    def not_found(self) -> InputError:
        problem = f"release {RELEASE} of Universal Dependencies has no such treebank"
        return self.error(problem, _nearest(self.treebank))


def names_a_treebank(text: str) -> bool:
    """A file of that name comes first."""
    return text.startswith(PREFIX) and not os.path.lexists(text)


def is_listed(text: str) -> bool:
    """Whether it would name a treebank of the list, if it had the prefix."""
    return text.lower() in _spellings()


def parse_name(text: str) -> Name:
    wanted, slash, part = text.removeprefix(PREFIX).partition("/")
    wanted = wanted.removeprefix("UD_")
    treebank = _spellings().get(wanted.lower(), wanted)
    if not re.fullmatch(_TREEBANK, treebank):
        raise InputError("this is no treebank's name or code", _nearest(wanted), text)
    if slash and part not in PARTS:
        problem = f"a treebank has no part {quoted(part)}"
        raise InputError(problem, "end the name in /train, /dev or /test", text)
    return Name(text, treebank, part or "train")


def _spellings() -> dict[str, str]:
    """Each listed treebank by its language, its name and its code, all in lower case."""
    names = CODES.values()
    languages = {name.partition("-")[0].lower(): name for name in reversed(names)}
    return languages | {name.lower(): name for name in names} | CODES


def _nearest(wanted: str) -> str:
    from difflib import get_close_matches

    near = get_close_matches(wanted.lower(), spellings := _spellings(), 1, 0.75)
    return "".join(f"perhaps {PREFIX}{spellings[x]} was meant; " for x in near) + _SEE_THE_LIST
