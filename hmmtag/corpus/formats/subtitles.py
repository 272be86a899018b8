"""SubRip and WebVTT. Only what is said is read, and each cue is a paragraph."""

import re
from collections.abc import Iterator

from hmmtag.corpus.parsing.format import Evidence, Extracted
from hmmtag.corpus.parsing.head import Head

_BREAK = r"(?:\r\n?+|\n)"
_TIME = r"-?\d++(?::\d\d?){1,2}(?:[.,:]\d++)?"
_TIMING = rf"[ \t]*+{_TIME}[ \t]*+--?>[ \t]*+{_TIME}[^\r\n]*+"
_NUMBER = r"(?:\ufeff)?[ \t]*+\d++"  # Files that were joined have a mark before it.
_LABELS = (
    rf"{_NUMBER}[ \t]*+{_BREAK}",
    rf"{_NUMBER}\s++(?=[\d:]++,)",  # In WebVTT, a number that stands apart is the last cue's text.
    rf"(?:\A|(?<=\n\n)|(?<=\n\r\n)|(?<=\r\r))(?!{_TIMING})[^\r\n]++{_BREAK}",
)
_CUE_START = rf"(?a)(?<![^\r\n])(?:{'|'.join(_LABELS)})?{_TIMING}"
_ASIDE = r"(?:\A|\n[ \t]*+\n)\ufeff?(?:WEBVTT|NOTE|STYLE|REGION)(?!\S).*+(?:\n[ \t]*+\S.*+)*+"
_STYLING = (
    r"(?i)<rt>[^<]*+|</?(?:[biuscv]|em|strong|font|span|lang|ruby|rt)(?:[ \t.][^<>\n]*+)?>"
    r"|<\d[\d:.]++>|\{\\[^{}\n]*+\}|\{/?[biu]\}|\{[ycfs]:[^{}\n]*+\}"
)
_SPACING = r"(?i:<br ?/?>)|\\[Nh]"


class Subtitles(Extracted):
    name = "subtitles"
    extensions = (".srt", ".vtt")

    def by_shape(self, head: Head) -> Evidence:
        start = "\n".join(head.filled[:2])
        is_cue = re.match(rf"(?:{_NUMBER}\s++)?(?=.*-->){_TIMING}", start)
        return Evidence.SIGNATURE.given(is_cue or re.match(r"WEBVTT(?!\S)", start))

    def last_start(self, source: str) -> int:
        """That of the last cue, since a blank line does not always end one."""
        return max((cue.start() for cue in re.finditer(_CUE_START, source)), default=0)

    def paragraphs(self, source: str) -> Iterator[str]:
        from html import unescape

        for cue in re.split(_CUE_START, re.sub(_BREAK, "\n", source)):
            said = re.sub(_STYLING, "", re.sub(_ASIDE, "", cue))
            # Only with the semicolon, since SubRip does not escape its ampersands.
            yield re.sub(r"&#?\w{1,32};", lambda x: unescape(x[0]), re.sub(_SPACING, " ", said))


FORMAT = Subtitles()
