"""Prints every k-th sentence of a CoNLL-U file, N in all: few.py N FILE"""

import re
import sys
from pathlib import Path


def few(count: int, treebank: Path) -> bytes:
    sentences = re.split(rb"(?:\r?\n){2,}", treebank.read_bytes().strip())
    chosen = sentences[:: max(1, len(sentences) // count)][:count]
    return b"".join(sentence + b"\n\n" for sentence in chosen)


if __name__ == "__main__":
    sys.stdout.buffer.write(few(int(sys.argv[1]), Path(sys.argv[2])))
