"""hmmtag train"""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import InputError, OptionError, counted, quoted
from hmmtag.views.messages import Messages, exit_if_any

if TYPE_CHECKING:
    from hmmtag.corpus.sources.source import Source
    from hmmtag.evaluation.report import Report
    from hmmtag.models.parts import ModelParts


def _order(context: click.Context, option: click.Parameter, text: str | None) -> object:
    if text not in (None, "auto") and not re.fullmatch(r"\s*(\+?[0-9]{1,18}|-0)\s*", text or ""):
        raise OptionError(f"cannot read --order {quoted(text or '')}", "give a number, or auto")
    return text if text in (None, "auto") else int(text or "")


@click.command(
    "train",
    cls=Command,
    groups={
        "What to learn": "--kind --dictionary --review --feats --tags-only",
        "Checking the model": "--dev --folds",
        "Parts of the model, for experiments": "--order --no-context --smoothing --unknown "
        "--add --add-unk --no-end",
    },
    examples="""
        hmmtag sample -n 200 --to conllu -o toy.conllu
        hmmtag train toy.conllu --tag upos,xpos -o toy.json
        hmmtag train toy.conllu --folds 5
    """,
)
@shared.files()
@shared.path_option(
    "-o", "--output", metavar="MODEL", help="Save the model here. A name in .gz compresses it."
)
@click.option(
    "--kind", type=click.Choice(["tagger", "hmm", "chain"]), default="tagger",
    help="A tagger (the default), a plain HMM, or a Markov chain of untagged symbols.",
)  # fmt: skip
@click.option(
    "--order", metavar="N|auto", callback=_order,
    help="How many tags back to look: for a tagger 2 (the default), 1 or 0. For the plain kinds "
    "1 (the default) to 10, or auto, to look as far as helps in each context.",
)  # fmt: skip
@click.option(
    "--no-context", "context", flag_value=False, default=True, type=bool,
    help="Do not learn which tags stand beside each word.",
)  # fmt: skip
@click.option(
    "--smoothing", type=click.Choice(["witten-bell", "interpolated", "add-k"]),
    help="How a tagger allows for runs of tags that it never saw. By default the first.",
)  # fmt: skip
@click.option(
    "--unknown", type=click.Choice(["loglinear", "suffix", "uniform"]),
    help="How a tagger guesses unseen words. By default the first.",
)  # fmt: skip
@click.option(
    "--add",
    type=float,
    metavar="K",
    help="Add K to every count of a plain model, or of --smoothing add-k.",
)
@shared.flag("--add-unk", help="Let a plain model take symbols that it never saw, as <unk>.")
@shared.flag("--no-end", help="Do not teach a plain model where sequences end.")
@shared.dictionary
@shared.flag("--review", help="Also learn a second look at doubtful words, for 'tag --review'.")
@shared.flag("--feats", help="Also learn morphological features, for 'tag --feats'.")
@shared.flag("--tags-only", help="Learn no lemmas, nor how the treebank splits its text.")
@shared.path_option("--dev", help="Score the model on this file afterwards.")
@click.option(
    "--folds",
    type=click.IntRange(2),
    metavar="K",
    help="Score on each of K parts in turn, having trained on the rest. -o is then optional.",
)
@shared.as_json
@shared.reading
@shared.jobs
@shared.quiet
def command(
    files: tuple[str, ...],
    output: str | None,
    no_end: bool,
    dictionary: str | None,
    tags_only: bool,
    dev: str | None,
    folds: int | None,
    as_json: bool,
    options: ReadOptions,
    jobs: int | None,
    quiet: bool,
    **parts: Any,
) -> None:
    """Learn a model from tagged files.

    A FILE may be a treebank by name, such as ud:fr or ud:Turkish-IMST.
    """
    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.cli.reading import (
        advise_on_feats,
        batches_from,
        warn_of_missing_lemmas,
        watching_lengths,
    )
    from hmmtag.evaluation.scoring import cross_validate
    from hmmtag.hmm.labelled import Labelled
    from hmmtag.models.file import encode_model
    from hmmtag.models.training import Recipe
    from hmmtag.views.report import show_report

    recipe, messages = Recipe(end=not no_end, **parts), Messages(quiet)
    kind = recipe.model_class
    if not kind.hides_states:
        shared.refuse("to a chain, which has no tags", dev=dev, folds=folds, tag=options.tag)
        shared.ignore("for a chain, which has no tags", map=options.tag_map)
    if not kind.reads_words:
        shared.refuse("to a plain model, which learns nothing else", tags_only=tags_only)
    if folds:
        shared.refuse("with --folds", dev=dev)
    elif output is None:
        raise OptionError("say where to save the model", "add -o MODEL.json")
    elif not dev:
        shared.refuse("without --dev or --folds", json=as_json)

    options = replace(options, needs_tags=kind.hides_states, untagged_format=kind.untagged_format)
    inputs = Inputs(messages, options)
    sources = inputs.corpus(files, for_training=True)
    listed = inputs.dictionary(dictionary) if dictionary else None
    recipe = replace(recipe, dictionary=listed)
    dev_sources = inputs.corpus([dev], "the dev file") if dev else []
    with destinations(inputs, targets(output, prints=bool(output and (dev or folds)))) as out:
        batches = batches_from(sources, options, messages, jobs=jobs)
        if kind.hides_states:
            batches = watching_lengths(batches, messages)
        with messages.working("Training"):
            corpus = Labelled.collect(batches, kind, tags_only or not output, recipe.feats)
            if kind.reads_words:
                messages.warn(corpus.look_alikes)
                advise_on_feats(corpus, messages)
            if output and not tags_only:
                warn_of_missing_lemmas(corpus, bool(listed and listed.analyses), messages)
            report = cross_validate(corpus, recipe, folds) if folds else None
            model = recipe.train(corpus) if output else None

        if model:
            out.write(output, encode_model(model))
        if model and dev:
            try:
                report = _dev_report(model, dev_sources, options, messages)
            except InputError as error:
                exit_if_any([error])  # A fault in the dev file need not cost the training run.
        if report:
            with out.page(None) as page:
                page.json(report.as_json()) if as_json else show_report(page, report, briefly=True)

    if model:
        words, sentences = len(corpus.word_ids), len(corpus.bounds) - 1
        sizes = f"{counted(words, 'word')} in {counted(sentences, 'sentence')}"
        messages.tell(
            f"Learnt {counted(len(model.hmm.states), 'state')} from {sizes}. Saved {output}."
        )


def _dev_report(
    model: "ModelParts", sources: list["Source"], options: ReadOptions, messages: Messages
) -> "Report":
    from hmmtag.cli.reading import batches_in, watching_lengths
    from hmmtag.corpus.sources.side_files import SharedColumns
    from hmmtag.evaluation import scoring
    from hmmtag.models.parts import REVIEW
    from hmmtag.pipeline.fields import with_model_defaults
    from hmmtag.pipeline.flow import Pipeline

    # The model knows its fields by now, and the report is on the first.
    options = with_model_defaults(replace(options, tag=None), model, model.hmm.fields[:1])
    batches = batches_in(SharedColumns().side_blocks(sources, options), options, messages)
    predictor = scoring.ModelPredictor(Pipeline(model, review=model.has(REVIEW)))
    return scoring.score(watching_lengths(batches, messages), predictor)
