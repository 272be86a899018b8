"""How every plot is set up and saved, whatever the user's own settings for Matplotlib."""

import colorsys
import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from hmmtag.corpus.options import UD_TAGS
from hmmtag.files import replacing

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


class Picture(NamedTuple):
    data: bytes
    lacking: str  # Characters that no font on this machine has.


def colour_of(tag: str, tags: list[str]) -> Any:
    """The same in every plot of a model, and for a UD tag in those of every model."""
    from matplotlib import colormaps

    number = tags.index(tag)
    if UD_TAGS.issuperset(tags) and tag in _UD_COLOURS:
        return colormaps["tab20"](_UD_COLOURS[tag])
    if len(tags) <= 10:
        return colormaps["tab10"](number)
    return colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, (0.5, 0.65, 0.8)[number % 3], 0.6)


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Any]:
    import matplotlib.style
    from matplotlib.figure import Figure

    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # One for each letter that the fonts lack.
        yield Figure((width, height), dpi=130, layout="constrained")


def rendered(drawing: Any, path: str) -> Picture:
    """What a file of that name should hold."""
    lacking = _find_fonts(drawing)
    kind, data = Path(path).suffix.lower()[1:], io.BytesIO()
    drawing.savefig(data, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return Picture(data.getvalue(), lacking)


@contextmanager
def figure(path: str, width: float, height: float) -> Iterator[Any]:
    """A figure that is saved on leaving, for scripts that draw in the same style."""
    with new_figure(width, height) as drawing:
        yield drawing
        with replacing(path) as stream:
            stream.write(rendered(drawing, path).data)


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
