"""Where a treebank splits as the rules do, and so where its classifier need not be asked."""

import math
from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints

JOIN, TOKEN, SENTENCE = LABELS = range(3)
_KINDS, _SMALL_LETTERS = 25, 16  # As in kernels/text/characters.pxd.
# A gap's cell: the kinds of atom on either side, whether they touch, and what the rules propose.
_CELL_SHAPE = _KINDS, _KINDS, 2, len(LABELS)
CELLS = math.prod(_CELL_SHAPE)

_ANY, _JOINED, _PARTED, _GOES_ON, _ENDS = 0b111, 0b001, 0b110, 0b011, 0b100

# The rules' reasons, in the order of kernels/tokeniser/atoms.pxd, with the labels that each allows.
_JOINTS = {
    "protected": _JOINED,
    "inner sign": _JOINED,
    "digit group": _JOINED,
    "handle": _JOINED,
    "emoticon": _JOINED,
    "numeric": _ANY,
    "in word": _ANY,
    "in run": _ANY,
    "in script": _ANY,
    "listed stop": _JOINED,
    "abbreviation stop": _ANY,
    "spaced": _ANY,
    "cut": _ANY,
    "clitic": _ANY,
    "elision": _ANY,
    "seam": _ANY,
    "protected edge": _PARTED,
    "wrapper": _PARTED,
    "emphasis": _PARTED,
    "plain stop": _PARTED,
    "number edge": _PARTED,
}
_ENDINGS = {
    "no stop": _ANY,
    "after title": _GOES_ON,
    "after abbreviation": _GOES_ON,
    "list number": _GOES_ON,
    "among dots": _GOES_ON,
    "trailer": _GOES_ON,
    "after pause": _ANY,
    "doubtful": _ANY,
    "likely end": _ANY,
    "lower end": _ANY,
    "plain end": _ANY,
    "marked end": _ENDS,
    "separator": _ENDS,
}
_NEVER_OVERRULED = {"protected", "protected edge", "number edge", "separator"}
REASONS = (_JOINTS.keys() | _ENDINGS.keys()) - _NEVER_OVERRULED

_LEAST_DISAGREEMENT = 0.004  # In a cell, for a classifier to be worth its time there.
_LEAST_OBJECTIONS, _LEAST_OBJECTING_SHARE = 4, 0.15
_LEAST_SCRIPT_SHARE = 0.002


class Gaps(NamedTuple):
    """Gaps in a treebank's text, as `Segmenter.survey` gives them."""

    places: Ints
    cells: Ints
    joints: Ints
    endings: Ints
    scripts: Ints
    proposals: Ints  # The label that the rules give each.
    answers: Ints  # The right label.
    sizes: Ints  # How many features each has, if any were asked for.
    keys: Ints  # Those features, end to end.

    def where(self, kept: Flags) -> "Gaps":
        return Gaps._make([*(x[kept] for x in self[:-1]), self.keys[np.repeat(kept, self.sizes)]])


class Conventions(NamedTuple):
    disputed: list[int]  # The cells in which they are often wrong about where a token ends.
    overruled: list[str]  # Reasons that are firm elsewhere, but that this treebank goes against.
    scripts: list[int]  # Those that it is written in.
    disputed_ends: list[int]  # The cells in which they are often wrong about a sentence.

    @staticmethod
    def of(gaps: Gaps) -> "Conventions":
        _, cells, joints, endings, scripts, proposals, answers, *_ = gaps
        met = np.bincount(cells, minlength=CELLS)

        def disputed(label: int) -> Flags:
            is_wrong = (answers == label) != (proposals == label)
            return np.bincount(cells, is_wrong, CELLS) > _LEAST_DISAGREEMENT * met

        ends = disputed(SENTENCE)
        if ends.any():
            ends |= _too_rare_to_trust(met)

        overruled = _overruled(_JOINTS, joints, answers) + _overruled(_ENDINGS, endings, answers)
        is_used = np.bincount(scripts, minlength=1) > _LEAST_SCRIPT_SHARE * len(scripts)
        is_used[0] = False  # It stands for no script.
        return Conventions(_listed(disputed(JOIN)), overruled, _listed(is_used), _listed(ends))

    def tables(self) -> list[Ints]:
        """For the segmenter: the disputed cells, each reason's labels, and the scripts."""
        by_cell = [np.isin(np.arange(CELLS), x) for x in (self.disputed, self.disputed_ends)]
        allowed = (
            [_ANY if name in self.overruled else labels for name, labels in reasons.items()]
            for reasons in (_JOINTS, _ENDINGS)
        )
        scripts = np.isin(np.arange(256), [0, *self.scripts])
        return [np.array(x, np.uint8) for x in (by_cell, *allowed, scripts)]


def _listed(flags: Flags) -> list[int]:
    return np.flatnonzero(flags).tolist()


def _too_rare_to_trust(met: Ints) -> Flags:
    """Cells where a sentence could end, and too few were met to show that the rules are right."""
    _, kinds_after, touches, proposals = np.unravel_index(np.arange(CELLS), _CELL_SHAPE)
    may_open = (touches == 0) & (kinds_after != _SMALL_LETTERS)
    could_end: Flags = (proposals == SENTENCE) | ((proposals == TOKEN) & may_open)
    return could_end & (met > 0) & (met * _LEAST_DISAGREEMENT < 1)


def _overruled(allowed: dict[str, int], reasons: Ints, answers: Ints) -> list[str]:
    is_forbidden = np.array(list(allowed.values()))[reasons] >> answers & 1 == 0
    objections = np.bincount(reasons, is_forbidden, len(allowed))
    uses = np.bincount(reasons, None, len(allowed))
    are_many = objections >= np.maximum(_LEAST_OBJECTIONS, _LEAST_OBJECTING_SHARE * uses)
    are_all = (objections == uses) & (uses > 1)  # A rare reason that the treebank never follows.
    return [
        name
        for name, holds in zip(allowed, are_many | are_all, strict=True)
        if holds and name in REASONS
    ]
