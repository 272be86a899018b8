"""The tagger's selectable parts, and the constants that were chosen on development files."""

from typing import Literal

import msgspec

from hmmtag.errors import OptionError

Smoothing = Literal["witten-bell", "interpolated", "add-k"]
Unknown = Literal["loglinear", "suffix", "uniform"]

GUESS_WEIGHT = 0.5  # The guess counts for this many sightings of a known word.
CONTEXT_BACKOFF = 4.0
CAPITAL_SHARE = 0.2  # Where case is mute: the chance that a new word should have had a capital.
# Up to format 2: in a line of no more words than this, all in lower case, other cases count for
# only so much. That gains nothing on the development files, so new models do without it.
SHORT_LINE, DOUBT_OF_CASE = 8, 0.03
CANDIDATE_THRESHOLD = 3e-3
MOST_CANDIDATES = 12
# With this many states for each tag of the first field, fewer candidates are as accurate.
FINE_STATES, FINE_CANDIDATES = 10, 8
FINE_TOO_SELDOM = 2  # And so are models that keep no contexts seen only this often.
# The same for a model that remembers its clause, where each candidate is tried under each memory.
CLAUSE_CANDIDATES, CLAUSE_TOO_SELDOM = 6, 1


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    order: Literal[0, 1, 2] = 2
    context: bool = True
    smoothing: Smoothing = "witten-bell"
    add: float = 1.0
    unknown: Unknown = "loglinear"

    def checked(self) -> "Settings":
        try:
            settings = msgspec.convert(msgspec.structs.asdict(self), Settings)
        except msgspec.ValidationError as error:
            raise OptionError(str(error), "see 'hmmtag train --help' for the choices") from None
        if not 1e-9 <= self.add <= 1e9:
            problem = f"add-k smoothing cannot add {self.add:g}"
            raise OptionError(problem, "give --add a number above 0, such as 0.1")
        return settings

    def require_room_for_dictionary(self) -> None:
        if self.unknown != "loglinear":
            problem = f"a tagger with --unknown {self.unknown} cannot use a dictionary"
            raise OptionError(problem, "train it without --unknown, or leave --dictionary out")
