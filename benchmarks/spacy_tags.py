"""The tags of spaCy's small model, from and to lists of sentences in JSON: spacy_tags.py FIELD

The parser runs too, since the rules that turn Penn's tags into UPOS consult it.
"""

import json
import sys

import spacy
from spacy.tokens import Doc

if __name__ == "__main__":
    is_upos = sys.argv[1] == "upos"
    pipeline = spacy.load("en_core_web_sm", exclude=["ner", "lemmatizer"])
    documents = pipeline.pipe(Doc(pipeline.vocab, words) for words in json.load(sys.stdin))
    json.dump([[x.pos_ if is_upos else x.tag_ for x in words] for words in documents], sys.stdout)
