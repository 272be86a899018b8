"""PNG and SVG plots. They need the `plot` extra, which is imported only here and only on use.

Each is set up and saved in one way, whatever the user's own settings for Matplotlib.
"""

import colorsys
import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hmmtag.corpus.options import UD_TAGS
from hmmtag.errors import OptionError, counted, missing_extra
from hmmtag.files import replacing
from hmmtag.kernels.arrays import Floats, run_sums
from hmmtag.views.messages import printable

if TYPE_CHECKING:
    from hmmtag.evaluation.report import Report
    from hmmtag.tasks.decoding import Explanation
    from hmmtag.views.rounds import Row

Picture = tuple[bytes, str]  # The file, and the characters that no installed font has.

MOST_PANELS = 6
_MOST_SERIES, _MOST_LABELLED, _MOST_POINTS, _MOST_TAGS = 20, 60, 2000, 30
_LETTERS_ACROSS = 110

_SETTINGS: Any = {
    "text.parse_math": False,  # A dollar sign is a dollar sign.
    "svg.hashsalt": "hmmtag",  # The same bytes each run.
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# Places in Matplotlib's tab20, which has pairs of a strong and a pale colour. Kin share a pair.
_UD_COLOURS = dict(
    zip(
        "NOUN PROPN ADV PART ADJ NUM VERB AUX ADP SCONJ X SYM CCONJ INTJ PUNCT PRON DET".split(),
        [*range(14), 15, 18, 19],
        strict=True,
    )
)
_GOLDEN_TURN = 0.381966


def check(path: str) -> None:
    """Before the work, and not after it."""
    if path and Path(path).suffix.lower() not in (".png", ".svg"):
        raise OptionError("a plot is a PNG or an SVG file", "end its name in .png or .svg", path)
    if path and find_spec("matplotlib") is None:
        raise missing_extra("matplotlib", "plot")


def _label(text: str) -> str:
    return printable(text if len(text) <= 20 else text[:19] + "…")


def posteriors(sequences: Sequence["Explanation"], path: str) -> Picture:
    names = sequences[0].view.names
    totals = np.sum([np.bincount(x.view.of_state, x.table.column_sums()) for x in sequences], 0)
    likeliest = np.argsort(-totals, kind="stable")[:_MOST_SERIES].tolist()
    labels = sorted(i for i in likeliest if totals[i] > 0.02)
    with _new_figure(10, 0.6 + 2.4 * len(sequences)) as drawing:
        panels = drawing.subplots(len(sequences), squeeze=False)[:, 0]
        for axes, explained in zip(panels, sequences, strict=True):
            series = explained.groups or {names[i]: explained.share_of(np.array(i)) for i in labels}
            artists = _draw_sequence(axes, explained, series)
            axes.set(ylim=(0, 1.02), ylabel="posterior", title=_label(explained.name or ""))
        drawing.legend(
            artists,
            [_label(name) for name in series],
            loc="outside right upper",
            frameon=False,
            ncols=1 + (len(series) > 11 * len(sequences)),
        )
        return _rendered(drawing, path)


def _name_bars(axes: Any, name: str, bases: Floats, tops: Floats, is_wide: bool) -> None:
    """Each that has room gets its tag, and its probability too if it has more."""
    for place, (base, share) in enumerate(zip(bases, tops - bases, strict=True), 1):
        if share >= (0.09 if is_wide else 0.04 + 0.04 * len(_label(name))):
            text = _label(name) + f"\n{share:.2f}" * bool(is_wide and share >= 0.2)
            turn = 0 if is_wide or len(name) == 1 else 90
            axes.text(
                place, base + share / 2, text, ha="center", va="center", size=8, rotation=turn
            )


def _draw_sequence(axes: Any, explained: "Explanation", series: dict[str, Floats]) -> list[Any]:
    length = len(explained.words)
    cuts = np.linspace(0, length, min(length, _MOST_POINTS) + 1).astype(int)
    means = [run_sums(shares, cuts) / np.diff(cuts) for shares in series.values()]
    if explained.groups:  # Groups may overlap, so they do not stack.
        artists = [axes.stairs(shares, cuts + 0.5, baseline=None, linewidth=2) for shares in means]
    else:
        artists, tops = [], np.cumsum([np.zeros(len(cuts) - 1), *means], axis=0)
        is_wide = max(4, *(len(_label(x)) + 1 for x in series)) * length <= _LETTERS_ACROSS
        for name, (base, top) in zip(series, pairwise(tops), strict=True):
            colour = plot_colour(name, explained.view.names)
            artists.append(
                axes.stairs(top, cuts + 0.5, baseline=base, fill=True, color=colour, alpha=0.75)
            )
            if length <= _MOST_LABELLED:
                _name_bars(axes, name, base, top, is_wide)

    axes.set_xlim(0.5, length + 0.5)
    if length <= _MOST_LABELLED:
        words = [_label(word) for word in explained.words.tolist()]
        is_crowded = max(map(len, words)) * length > 100
        axes.set_xticks(range(1, length + 1), words, rotation=90 * is_crowded)
        axes.vlines(cuts + 0.5, 0, 1, colors="white", linewidth=0 if explained.groups else 1)
    else:
        axes.set_xlabel(
            "position" if length <= _MOST_POINTS else f"position (means over {cuts[1]:,})"
        )
    return artists


def confusions(report: "Report", path: str) -> Picture:
    golds, guesses, counts = report.matrix(_MOST_TAGS)
    shares = counts / np.array([[report.tags[tag].support] for tag in golds])
    with _new_figure(3 + 0.38 * len(guesses), 2 + 0.34 * len(golds)) as drawing:
        axes = drawing.subplots()
        image = axes.imshow(np.sqrt(shares), cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for row, column in np.argwhere(counts):
            ink = "white" if shares[row, column] > 0.35 else "black"
            count = f"{counts[row, column]:.0f}"
            axes.text(column, row, count, ha="center", va="center", size=7, color=ink)
        axes.set_xticks(range(len(guesses)), map(_label, guesses), rotation=90)
        axes.set_yticks(range(len(golds)), map(_label, golds))
        axes.set(xlabel="predicted", ylabel="gold", title=f"Accuracy {report.accuracy:.2%}")
        ticks = [0, 0.01, 0.1, 0.25, 0.5, 1]
        scale = drawing.colorbar(image, label="share of the gold tag", shrink=0.7)
        scale.set_ticks(np.sqrt(ticks), labels=[f"{tick:.0%}" for tick in ticks])
        return _rendered(drawing, path)


def curves(rows: Sequence["Row"], kept_round: int, kept_states: int, path: str) -> Picture:
    states, rounds, likelihoods, accuracies = np.array(rows, float).T
    panels = {"log likelihood": likelihoods}
    if rows[0].dev_accuracy is not None:
        panels["dev accuracy (%)"] = 100 * accuracies
    with _new_figure(5 * len(panels) + 1, 3.6) as drawing:
        for axes, (name, values) in zip(
            drawing.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
        ):
            for size in np.unique(states):
                mine = states == size
                axes.plot(rounds[mine], values[mine], ".-", label=counted(size, "state"))
            kept = values[(states == kept_states) & (rounds == kept_round)]
            axes.plot([kept_round], kept, "ko", fillstyle="none", markersize=11, label="kept")
            axes.set(xlabel="round", ylabel=name)
            axes.xaxis.get_major_locator().set_params(integer=True)
        axes.legend(frameon=False)
        return _rendered(drawing, path)


def plot_colour(tag: str, tags: list[str]) -> Any:
    """The same in every plot of a model, and for a UD tag in those of every model."""
    from matplotlib import colormaps

    number = tags.index(tag)
    if UD_TAGS.issuperset(tags) and tag in _UD_COLOURS:
        return colormaps["tab20"](_UD_COLOURS[tag])
    if len(tags) <= 10:
        return colormaps["tab10"](number)
    return colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, (0.5, 0.65, 0.8)[number % 3], 0.6)


@contextmanager
def _new_figure(width: float, height: float) -> Iterator[Any]:
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # One for each letter that the fonts lack.
        yield Figure((width, height), dpi=130, layout="constrained")


def _rendered(drawing: Any, path: str) -> Picture:
    """What a file of that name should hold."""
    lacking = _find_fonts(drawing)
    kind, data = Path(path).suffix.lower()[1:], io.BytesIO()
    drawing.savefig(data, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return data.getvalue(), lacking


@contextmanager
def figure(path: str, width: float, height: float) -> Iterator[Any]:
    """A figure that is saved on leaving, for scripts that draw in the same style."""
    with _new_figure(width, height) as drawing:
        yield drawing
        with replacing(path) as stream:
            stream.write(_rendered(drawing, path)[0])


def _find_fonts(drawing: Any) -> str:
    """Fall back on installed fonts for what the usual one lacks, and return what all of them do."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    texts, families = drawing.findobj(Text), list[str]()
    logging.getLogger(font_manager.__name__).setLevel(logging.ERROR)  # It remarks on each font.
    lacking = {letter for text in texts for letter in text.get_text() if not letter.isascii()}
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    for family in ["DejaVu Sans", *installed]:
        if not lacking:
            break
        if family.startswith("Last Resort"):  # It has a box for everything.
            continue
        with suppress(OSError, RuntimeError, ValueError):
            wanted = font_manager.FontProperties(family=[family])
            font = font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
            if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families, lacking = [*families, family], lacking - found

    for text in texts if families else ():
        text.set_fontfamily(["DejaVu Sans", *families])
    return "".join(sorted(lacking))
