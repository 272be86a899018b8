"""Rebuilds the bundled model: build_english.py en_ewt-ud-train.conllu WORDNET MODEL"""

import re
import sys
import tempfile
from pathlib import Path

from wordnet_dictionary import wordnet_classes

import hmmtag

# Also those that the treebank shortens, such as "name@host" and "name...@host.com".
ADDRESS = re.compile(r"(?<![\w.+=%'-])[\w.+=%'-]+@[\w-]+(?:\.[\w-]+)*")
EXAMPLE = "name@example.com"


def main(treebank: Path, wordnet: Path, target: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cleaned = Path(folder, treebank.name)
        cleaned.write_text(ADDRESS.sub(EXAMPLE, treebank.read_text("utf-8")), "utf-8")
        sentences = hmmtag.read(cleaned, tag="upos,xpos")
        hmmtag.train(sentences, dictionary=wordnet_classes(wordnet), review=True).save(target)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
