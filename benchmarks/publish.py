"""Copies results into the docs: publish.py DOCS RESULTS...

NAME.md replaces what stands between <!-- NAME --> and <!-- end -->. Plots are copied as they are.
"""

import re
import shutil
import sys
from pathlib import Path


def main(docs: Path, *folders: Path) -> None:
    tables = {x.stem: x.read_text("utf-8") for folder in folders for x in folder.glob("*.md")}

    def refreshed(found: re.Match[str]) -> str:
        name = found[1]
        return f"<!-- {name} -->\n{tables[name]}<!-- end -->" if name in tables else found[0]

    for page in (docs.parent / "README.md", *docs.glob("*.md")):
        text = re.sub(r"(?s)<!-- (\w+) -->\n.*?<!-- end -->", refreshed, page.read_text("utf-8"))
        page.write_text(text, "utf-8")
    for plot in (x for folder in folders for x in folder.glob("*.png")):
        shutil.copy(plot, docs)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
