"""hmmtag score"""

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import listed
from hmmtag.views.messages import Messages, exit_if_any

if TYPE_CHECKING:
    from hmmtag.evaluation.report import Report
    from hmmtag.hmm.base import BaseHmm


@click.command(
    "score",
    cls=Command,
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
@shared.jobs
@shared.quiet
def command(
    files: tuple[str, ...],
    model_name: str | None,
    predicted: str | None,
    field: tuple[str, ...] | None,
    posterior: bool,
    review: bool,
    against: str | None,
    map_predicted: str | None,
    errors: int | None,
    lemmas: bool,
    feats: bool,
    raw: bool,
    likelihood: bool,
    as_json: bool,
    number: bool,
    plot: str | None,
    output: str | None,
    seed: int,
    options: ReadOptions,
    jobs: int | None,
    quiet: bool,
) -> None:
    """Compare a model's tags, or another tagger's, with gold tags."""
    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.cli.reading import batches_from, batches_in, watching_lengths
    from hmmtag.corpus.sources.side_files import predicted_blocks
    from hmmtag.evaluation import scoring
    from hmmtag.evaluation.beyond_tags import BeyondTags
    from hmmtag.evaluation.likelihood import score_text
    from hmmtag.models.parts import REVIEW
    from hmmtag.pipeline.fields import with_model_defaults
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.views import figures
    from hmmtag.views.report import show_likelihood, show_report

    if likelihood:
        shared.refuse("with --likelihood", predicted=predicted, plot=plot)
        shared.refuse("with --likelihood", posterior=posterior, review=review)
        shared.refuse(
            "with --likelihood", map_predicted=map_predicted, errors=errors, number=number
        )
    if likelihood or number or predicted:
        option = "--likelihood" if likelihood else "--number" if number else "--predicted"
        shared.refuse(f"with {option}", lemmas=lemmas, feats=feats, raw=raw)
    if predicted:
        shared.refuse("with --predicted", model=model_name)
    if predicted and not against:
        shared.refuse("with --predicted", field=field, posterior=posterior, review=review)
    if number:
        shared.refuse("with --number", json=as_json, errors=errors, against=against)
    if plot:
        figures.check(plot)
    messages = Messages(quiet)
    if seed and (likelihood or number):
        messages.warn("nothing here is drawn at random, so --seed changes nothing")

    inputs = Inputs(messages, options)
    model = None if predicted else inputs.model(model_name)
    rival = inputs.model(against) if against else None
    rival_reviews = review
    if review and model and rival and model.has(REVIEW) and not rival.has(REVIEW):
        messages.hint(f"{against} has no review, so its best paths are scored")
        rival_reviews = False
    tag_map = inputs.tag_map(map_predicted) if map_predicted else None
    options = replace(options, needs_tags=not likelihood)
    if guide := model or rival:
        options = with_model_defaults(options, guide, field or guide.hmm.fields[:1])
    sources = inputs.corpus(files)
    theirs = inputs.corpus([predicted], "the predicted file") if predicted else []

    if model and likelihood:
        if not any(x and x.hmm.hides_states for x in (model, rival)):
            shared.ignore("for a chain, which has no tags", map=options.tag_map)
        with destinations(inputs, targets(output)) as out:
            batches = batches_from(sources, options, messages, jobs)
            if model.hmm.reads_words:
                batches = watching_lengths(batches, messages)
            scores = score_text(batches, model.hmm, field, rival.hmm if rival else None)
            with out.page(output) as page:
                show_likelihood(page, scores, as_json)
            exit_if_any(scores.failures)
        return

    with destinations(inputs, targets(output, plot)) as out:
        gold = watching_lengths(batches_from(sources, options, messages, jobs=jobs), messages)
        predictor: scoring.Predictor
        asked = Pipeline(None, field=field, posterior=posterior, review=review)
        if model:
            pipeline = replace(
                asked, model=model, lemmas=lemmas, feats=feats, confidence=bool(errors)
            )
            predictor = scoring.ModelPredictor(pipeline, tag_map)
            beyond = BeyondTags(predictor, raw)
            gold = beyond.watching(gold)
        else:
            for_theirs = replace(options, tag_map=tag_map)
            predictor = scoring.PredictedFile(
                predicted or "",
                lambda gold: batches_in(
                    predicted_blocks(theirs, for_theirs, gold), for_theirs, messages
                ),
            )
        pipeline = replace(asked, model=rival, review=rival_reviews)
        other = scoring.ModelPredictor(pipeline, tag_map) if rival else None
        maps = {"map": options.tag_map, "map-predicted": tag_map}
        with messages.working("Scoring"):
            report = scoring.score(gold, predictor, other, errors, seed, maps)
            report = beyond.added_to(report) if model else report

        if plot:
            out.draw(plot, figures.confusions(report, plot))
        with out.page(output) as page:
            if number:
                page.line(f"{100 * report.accuracy:.2f}")
            elif as_json:
                page.json(report.as_json())
            else:
                show_report(page, report)
        messages.warn(report.warning)
        if report.has_other_tag_set:
            messages.hint(_other_tag_set(report, model.hmm if model else None))
        exit_if_any(report.failures)


def _other_tag_set(report: "Report", model: "BaseHmm | None") -> str:
    if model and model.is_induced:
        return f"this model's states are not the gold tags: many-to-one is {report.many_to_one:.2%}"
    gold = listed((tag for tag, score in report.tags.items() if score.support), 4)
    ours = listed(dict.fromkeys(confusion.predicted for confusion in report.confusions), 4)
    choices = "--tag xpos (or upos)" + (", --field xpos" if model and len(model.fields) > 1 else "")
    return (
        f"the gold tags ({gold}) and the predicted ones ({ours}) are different tag sets; "
        f"try {choices}, or --map and --map-predicted"
    )
