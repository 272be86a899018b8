"""A stretch of a file, which knows its place there."""

from dataclasses import dataclass

from hmmtag.errors import InputError
from hmmtag.kernels.text.scanner import count_lines


@dataclass(frozen=True)
class Passage:
    """It holds whole sentences, as UTF-8."""

    name: str
    data: bytes
    line: int = 1
    # Where raw text was cut inside a paragraph: some of what stands on either side.
    before: bytes = b""
    after: bytes = b""
    characters: int = 0  # How many the file has before it.
    opens_file: bool = True  # Whether those are all white space.
    size: int | None = None  # The bytes of the file that it stands for, if it is not a copy.

    def lines_at(self, places: list[int]) -> list[int]:
        """In one pass over the data, however many there are."""
        lines, line, counted = {}, self.line, 0
        for place in sorted(places):
            line += count_lines(self.data[counted:place])
            lines[place], counted = line, place
        return [lines[place] for place in places]

    def error(self, place: int, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.name, *self.lines_at([place]))
