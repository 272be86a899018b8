"""Where a treebank splits as the rules do, and so where its classifier need not be asked."""

from typing import NamedTuple

import numpy as np

from hmmtag.kernels.arrays import Flags, Ints

JOIN, TOKEN, SENTENCE = LABELS = range(3)
_KINDS, _SMALL_LETTERS = 25, 16  # As in kernels/text/characters.pxd.
SETTINGS = 2 * _KINDS**2  # The kinds of atom on either side of a gap, with a space or without.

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
# No treebank overrules these.
REASONS = (_JOINTS.keys() | _ENDINGS.keys()) - {"protected", "protected edge", "separator"}

_LEAST_DISAGREEMENT = 0.004  # In a cell, for a classifier to be worth its time there.
_LEAST_OBJECTIONS, _LEAST_OBJECTING_SHARE = 4, 0.15
_LEAST_SCRIPT_SHARE = 0.002


class Tables(NamedTuple):
    """As `hmmtag.kernels.tokeniser.segmenter.Segmenter` takes them."""

    open_settings: Ints
    open_ends: Ints
    joint_labels: Ints
    ending_labels: Ints
    scripts: Ints


class Conventions(NamedTuple):
    """A cell is a setting * 3 + the label that the rules propose there."""

    disputed: list[int]  # The cells in which they are often wrong about where a token ends.
    overruled: list[str]  # Reasons that are firm elsewhere, but that this treebank goes against.
    scripts: list[int]  # Those that it is written in.
    disputed_ends: list[int]  # The cells in which they are often wrong about a sentence.

    @staticmethod
    def of(gaps: Ints, answers: Ints) -> "Conventions":
        """From `Segmenter.survey`, and the right label of each gap."""
        _, settings, joints, endings, scripts, proposals = gaps.T
        cells = settings * len(LABELS) + proposals
        disputed = _disputed(cells, (answers == JOIN) != (proposals == JOIN))
        ends = _disputed(cells, (answers == SENTENCE) != (proposals == SENTENCE))
        if ends:
            ends = sorted({*ends, *_too_rare_to_trust(cells)})

        overruled = _overruled(_JOINTS, joints, answers) + _overruled(_ENDINGS, endings, answers)
        shown = np.bincount(scripts, minlength=1) > _LEAST_SCRIPT_SHARE * len(scripts)
        return Conventions(disputed, overruled, (np.flatnonzero(shown[1:]) + 1).tolist(), ends)

    def tables(self) -> Tables:
        are_open = map(_by_setting, (self.disputed, self.disputed_ends))
        allowed = (
            [_ANY if name in self.overruled else labels for name, labels in reasons.items()]
            for reasons in (_JOINTS, _ENDINGS)
        )
        scripts = np.isin(np.arange(256), [0, *self.scripts])
        return Tables._make(np.array(x, np.uint8) for x in (*are_open, *allowed, scripts))


def _disputed(cells: Ints, is_wrong: Flags) -> list[int]:
    wrong, met = np.bincount(cells, is_wrong, 1), np.bincount(cells, minlength=1)
    return np.flatnonzero(wrong > _LEAST_DISAGREEMENT * met).tolist()


def _too_rare_to_trust(cells: Ints) -> list[int]:
    """Those where a sentence could end, and too few were met to show that the rules are right."""
    met, counts = np.unique(cells, return_counts=True)
    settings, proposals = np.divmod(met, len(LABELS))
    kinds, touches = np.divmod(settings, 2)
    may_open = (touches == 0) & (kinds % _KINDS != _SMALL_LETTERS)
    could_end = (proposals == SENTENCE) | ((proposals == TOKEN) & may_open)
    rare: list[int] = met[could_end & (counts * _LEAST_DISAGREEMENT < 1)].tolist()
    return rare


def _by_setting(cells: list[int]) -> Ints:
    """The labels of these cells, as bits."""
    settings, labels = np.divmod(np.array(cells, np.int64), len(LABELS))
    return np.bincount(settings, 1 << labels, SETTINGS)


def _overruled(allowed: dict[str, int], reasons: Ints, answers: Ints) -> list[str]:
    is_forbidden = np.array(list(allowed.values()))[reasons] >> answers & 1 == 0
    objections = np.bincount(reasons, is_forbidden, len(allowed))
    least = np.maximum(
        _LEAST_OBJECTIONS, _LEAST_OBJECTING_SHARE * np.bincount(reasons, None, len(allowed))
    )
    return [
        name
        for name, holds in zip(allowed, objections >= least, strict=True)
        if holds and name in REASONS
    ]
