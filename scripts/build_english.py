"""Trains the bundled model: build_english.py TREEBANK LABELLED ARCHIVES WORDNET MODEL

TREEBANK is English-EWT's training file, and LABELLED is what english_teacher.py writes.
ARCHIVES is the folder of the raw texts, from which the tokeniser learns its abbreviations.
"""

import json
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from clause_training import with_clauses
from english_abbreviations import abbreviations_in
from english_clauses import CLAUSES
from english_labels import anonymous_treebank, mended, restated, weighed
from wordnet_dictionary import wordnet_classes

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.finding import find_sources
from hmmtag.corpus.sources.reader import read_batches
from hmmtag.files import read_bytes
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import Constants
from hmmtag.hmm.tagger.training import train_tagger
from hmmtag.kernels.arrays import bounds_of, ranges
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.file import save_model
from hmmtag.models.parts import MORPHOLOGY, REVIEW, TOKENISER, ModelParts
from hmmtag.models.training import Recipe
from hmmtag.morphology import training as morphology
from hmmtag.review.training import FOLDS, SCHEDULE, train_review
from hmmtag.serialising.members import Deferred
from hmmtag.text.batch import Batch, Passage
from hmmtag.tokeniser.words import Words

FIELDS = "upos", "xpos"
GOLD_COPIES = 3  # People's labels count for more than the teacher's.
# Chosen on development files. A count of 1 is now a third of a gold sighting, so the priors weigh
# more. Each candidate is tried under each memory of the clause, so there are fewer.
CONSTANTS = Constants(
    guess_weight=1.5,
    context_backoff=8.0,
    trigram_backoff=30.0,
    candidates=6,
    too_seldom=1,
    short_line=0,
    inner_openings=True,
    rare=6,
    fitting_steps=100,
)
# As many weights as leave the file under 20 MB. So much text needs few rounds.
REVIEW_SCHEDULE = SCHEDULE._replace(rounds=4, rate=0.025, penalty=0.05, most_weights=450_000)
FEATS_SCHEDULE = morphology.SCHEDULE._replace(most_weights=30_000)


def gold_batches(treebank: Path) -> list[Batch]:
    with tempfile.TemporaryDirectory() as folder:
        cleaned = Path(folder, treebank.name)
        cleaned.write_text(anonymous_treebank(treebank.read_text("utf-8")), "utf-8")
        return list(read_batches(find_sources([cleaned]), ReadOptions(tag=FIELDS, needs_tags=True)))


def model_labelled(records: list[dict]) -> Batch:
    words = Batch.of(x["words"] for x in records)
    tags = {field: Strings.of(tag for x in records for tag in x[field]) for field in FIELDS}
    return replace(words.with_tags(tags), origin=Passage("model-labelled text of many genres", b""))


def interleaved(corpus: Labelled, gold_sentences: int) -> Labelled:
    """Each of the review's folds gets its share of both kinds, and every copy of a gold sentence.

    A copy left outside its fold would show the review a tagger that had seen the answer.
    """
    lengths = np.diff(corpus.bounds)
    gold, others = np.arange(gold_sentences), np.arange(gold_sentences, len(lengths))
    gold, others = gold[: len(gold) // FOLDS * FOLDS], others[: len(others) // FOLDS * FOLDS]
    folds = [np.tile(gold.reshape(FOLDS, -1), GOLD_COPIES), others.reshape(-1, FOLDS).T]
    order = np.hstack(folds).ravel()
    left_over = np.setdiff1d(np.arange(len(lengths)), order)
    order = np.append(order, left_over)

    words = ranges(corpus.bounds[order], lengths[order])
    return replace(
        corpus,
        word_ids=corpus.word_ids[words],
        state_ids=corpus.state_ids[words],
        bounds=bounds_of(lengths[order]),
        lemmas=corpus.lemmas and corpus.lemmas._replace(ids=corpus.lemmas.ids[words]),
        written=None,
    )


def tokeniser_from(gold: Labelled, archives: Path) -> Deferred:
    """It keeps the treebank's words. The others were split by a model, mistakes and all."""
    model = Recipe().train(gold)
    words = Words.of(model.hmm, abbreviations_in(archives))
    return Deferred.of(model.trained[TOKENISER].value._replace(words=words))


def train_like(tagger: Tagger, corpus: Labelled) -> Tagger:
    trained = train_tagger(corpus, tagger.settings, tagger.guesser.dictionary, CONSTANTS)
    return with_clauses(trained, corpus, CLAUSES)


def main(treebank: Path, labelled: Path, archives: Path, wordnet: Path, target: Path) -> None:
    gold = gold_batches(treebank)
    records = [mended(json.loads(line)) for line in read_bytes(labelled).splitlines()]
    others = model_labelled([*weighed(records), *restated(records)])
    corpus = interleaved(Labelled.collect([*gold, others], Tagger), sum(map(len, gold)))

    model = Recipe(dictionary=wordnet_classes(wordnet)).train(corpus, CONSTANTS)
    tagger = with_clauses(model.hmm, corpus, CLAUSES)
    review = train_review(tagger, corpus, partial(train_like, tagger), REVIEW_SCHEDULE)
    tagger.provenance["options"] |= {"review": True, "feats": True}

    treebank_alone = Labelled.collect(gold, Tagger, feats=True)
    feats = morphology.train_morphology(treebank_alone, tagger, FEATS_SCHEDULE)
    parts = {
        TOKENISER: tokeniser_from(treebank_alone, archives),
        MORPHOLOGY: Deferred.of(feats),
        REVIEW: Deferred.of(review),
    }
    save_model(ModelParts(tagger, {**model.trained, **parts}), target)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
