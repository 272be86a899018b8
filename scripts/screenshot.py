"""Runs the README's first commands on a terminal, and saves what they draw: screenshot.py SVG"""

import os
import pty
import sys
from pathlib import Path

from rich.console import Console
from rich.text import Text

COMMANDS = [
    'echo "Time flies like an arrow, but fruit flies don\'t." | hmmtag tag',
    'echo "Time flies like an arrow." | hmmtag decode --posterior',
]


def drawn_by(command: str) -> Text:
    pieces: list[bytes] = []

    def keep(descriptor: int) -> bytes:
        pieces.append(os.read(descriptor, 1 << 16))
        return pieces[-1]

    pty.spawn(["sh", "-c", command], keep)
    return Text.from_ansi(b"".join(pieces).decode().replace("\r\n", "\n").rstrip("\n"))


def main(target: Path) -> None:
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ.update(PATH=search_path, COLUMNS="80", TERM="xterm-256color", NO_COLOR="")
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere:
        console = Console(record=True, width=80, file=nowhere)
        for number, command in enumerate(COMMANDS):
            console.print(Text("\n" * number + f"$ {command}", "bold"), drawn_by(command), sep="\n")
    picture = console.export_svg(title="hmmtag", unique_id="shot")
    # Rich would load its font from the web; any monospaced one will do.
    start, end = picture.index("@font-face"), picture.index(".shot-matrix")
    target.write_text(picture[:start] + picture[end:], "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
