"""Lays out the figures that the corpus tests have noted: figures.py ROWS"""

import sys
from pathlib import Path

from benchmarks.tables import markdown


def main(noted: Path) -> None:
    cells: dict[str, list[str]] = {}
    for line in noted.read_text("utf-8").splitlines():
        title, column, figure = line.split("\t")
        cells.setdefault(title, ["", ""])[int(column)] = figure
    rows = ([title, *cells[title]] for title in sorted(cells))
    print(markdown(["percent", "by default", "`--review`"], rows), end="")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
