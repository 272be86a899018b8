"""The tagger's selectable parts, and the constants that were chosen on development files."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from hmmtag.errors import OptionError

Smoothing = Literal["witten-bell", "interpolated", "add-k"]
Unknown = Literal["loglinear", "suffix", "uniform"]

CANDIDATE_THRESHOLD = 3e-3
# With this many states for each tag of the first field, fewer candidates are as accurate.
FINE_STATES, FINE_CANDIDATES = 10, 8
FINE_TOO_SELDOM = 2  # And so are models that keep no contexts seen only this often.


class Constants(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Those that a model's file may set. The defaults are what formats 1 and 2 always had."""

    # The guess counts for this many uses of a known word.
    guess_weight: Annotated[float, Meta(ge=1e-3, le=1e3)] = 0.5
    context_backoff: Annotated[float, Meta(ge=1e-3, le=1e3)] = 4.0
    trigram_backoff: Annotated[float, Meta(ge=1e-3, le=1e3)] = 6.0
    # The power to which a word's counts are raised. Above 1, its rare tags count for less.
    sharpness: Annotated[float, Meta(ge=0.5, le=2)] = 1.0
    candidates: Annotated[int, Meta(ge=1, le=100)] = 12
    # Contexts that were seen no more often than this get no probabilities of their own.
    too_seldom: Annotated[int, Meta(ge=0, le=100)] = 0
    short_line: Annotated[int, Meta(ge=0, le=100)] = 8  # Words. See factors.pyx.
    # Whether a capital after a stop, a quote, a handle or the like is read as a sentence's first.
    inner_openings: bool = False
    # Where case is mute: the chance that a new word should have had a capital. Training lowers it
    # to what the corpus shows.
    capital_share: Annotated[float, Meta(ge=0, le=1)] = 0.2
    # Multiplies the odds that a reviewed tag is wrong. EM sets it.
    overconfidence: Annotated[float, Meta(ge=1, le=10)] = 1.0
    # For fitting the guesser. Words seen more often than `rare` say little about unseen ones.
    rare: Annotated[int, Meta(ge=1, le=1000)] = 10
    fitting_steps: Annotated[int, Meta(ge=1, le=1000)] = 30


# Doubting the case of short lines gains nothing on the development files.
FOR_NEW_MODELS = Constants(short_line=0)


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
