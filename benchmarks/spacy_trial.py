"""Prints spaCy's seconds for each line of a file, with only its tagger and lemmatiser."""

import sys
import time
from pathlib import Path

import spacy

SAMPLE = 20  # It is given one line in so many.

if __name__ == "__main__":
    texts = Path(sys.argv[1]).read_text("utf-8").splitlines()[::SAMPLE]
    pipeline = spacy.load("en_core_web_sm", exclude=["parser", "ner", "senter"])
    start = time.perf_counter()
    lemmas = [[word.lemma_ for word in document] for document in pipeline.pipe(texts)]
    print((time.perf_counter() - start) / len(lemmas))
