"""hmmtag score"""

from dataclasses import replace
from typing import Any

import click

from hmmtag.cli import options as shared


@shared.command(
    "score",
    groups={
        "What to score": "--predicted --map-predicted --posterior --review --against",
        "What to measure": "--errors --lemmas --feats --raw --likelihood",
    },
    examples="""
        hmmtag sample -n 200 --to conllu -o toy.conllu
        hmmtag score toy.conllu --errors 5
        echo "Time flies like an arrow." | hmmtag score --likelihood
    """,
)
@shared.files("GOLD")
@shared.model
@shared.path_option("--predicted", help="Score this output of any tagger, not a model.")
@shared.field
@shared.posterior
@shared.review
@shared.path_option("--against", metavar="MODEL", help="Compare with a second model.")
@shared.path_option("--map-predicted", metavar="MAP", help="As --map, for the predicted tags.")
@click.option(
    "--errors", type=click.IntRange(0), metavar="N", help="List the N surest disagreements."
)
@shared.flag("--lemmas", help="Score the lemmas too.")
@shared.flag("--feats", help="Score the morphological features too.")
@shared.flag("--raw", help="Also split and tag the text of a CoNLL-U file, and score the result.")
@shared.flag("--likelihood", help="Score the text and not the tags: probability and perplexity.")
@shared.as_json
@shared.flag("--number", help="Print only the accuracy, in percent.")
@shared.path_option("--plot", help="Draw the confusion matrix, as PNG or SVG.")
@shared.output
@shared.seed
@shared.reading
def command(
    run: "shared.Run",
    predicted: str | None,
    against: str | None,
    map_predicted: str | None,
    errors: int | None,
    raw: bool,
    likelihood: bool,
    as_json: bool,
    number: bool,
    seed: int,
    **steps: Any,
) -> None:
    """Compare a model's tags, or another tagger's, with gold tags."""
    from hmmtag.corpus.sources.side_files import predicted_blocks
    from hmmtag.evaluation.scoring import ModelPredictor, PredictedFile, score, score_text
    from hmmtag.models.parts import REVIEW
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.views import figures
    from hmmtag.views.report import show_likelihood, show_report, tag_set_hint

    if likelihood:
        run.refuse(
            "with --likelihood",
            "--predicted --plot --posterior --review --map-predicted --errors --number "
            "--lemmas --feats --raw",
        )
    if number or predicted:
        run.refuse("with --number" if number else "with --predicted", "--lemmas --feats --raw")
    if predicted:
        run.refuse("with --predicted", "--model")
    if predicted and not against:
        run.refuse("with --predicted", "--field --posterior --review")
    if number:
        run.refuse("with --number", "--json --errors --against")
    figures.check(run.plot)
    if seed and (likelihood or number):
        run.warn("nothing here is drawn at random, so --seed changes nothing")

    model = None if predicted else run.model()
    rival = run.model(against) if against else None
    rival_reviews = steps["review"]
    if rival_reviews and model and rival and model.has(REVIEW) and not rival.has(REVIEW):
        run.hint(f"{against} has no review, so its best paths are scored")
        rival_reviews = False
    tag_map = run.tag_map(map_predicted)
    options = replace(run.options, needs_tags=not likelihood)
    if guide := model or rival:
        options = guide.reading(options, run.field)
    batches = run.batches(run.corpus(), options)
    theirs = run.corpus(predicted, "the predicted file") if predicted else []

    if model and likelihood:
        if not any(x and x.hmm.hides_states for x in (model, rival)):
            run.ignore("for a chain, which has no tags", "--map")
        with run.writing():
            if model.hmm.reads_words:
                batches = run.watching_lengths(batches)
            scores = score_text(batches, model.hmm, run.field, rival.hmm if rival else None)
            with run.page() as page:
                show_likelihood(page, scores, as_json)
            run.fail(*scores.failures)
        return

    with run.writing():
        predictor: ModelPredictor | PredictedFile
        if model:
            pipeline = Pipeline(model, field=run.field, confidence=bool(errors), **steps)
            predictor = ModelPredictor(pipeline, tag_map, raw)
        else:
            for_theirs = replace(options, tag_map=tag_map)
            predictor = PredictedFile(
                predicted or "",
                lambda gold: run.batches_in(predicted_blocks(theirs, for_theirs, gold), for_theirs),
            )
        pipeline = Pipeline(
            rival, field=run.field, posterior=steps["posterior"], review=rival_reviews
        )
        other = ModelPredictor(pipeline, tag_map) if rival else None
        maps = {"map": options.tag_map, "map-predicted": tag_map}
        with run.working("Scoring"):
            report = score(run.watching_lengths(batches), predictor, other, errors, seed, maps)

        if run.plot:
            run.draw(*figures.confusions(report, run.plot))
        with run.page() as page:
            if number:
                page.line(f"{100 * report.accuracy:.2f}")
            elif as_json:
                page.json(report.as_json())
            else:
                show_report(page, report)
        run.warn(report.warning)
        run.hint(tag_set_hint(report, model.hmm if model else None))
        run.fail(*report.failures)
