"""hmmtag train"""

from dataclasses import replace
from typing import Any

import click

from hmmtag.cli import options as shared
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import OptionError
from hmmtag.views.messages import Messages


@click.command(
    "train",
    epilog="""\b
Examples:
  hmmtag train data/sample-train.conllu --tag upos,xpos -o sample.json
  hmmtag train data/sample-train.conllu --folds 5 --order 1""",
)
@shared.files()
@shared.path_option("-o", "--output", metavar="MODEL", help="Save the model here; .gz compresses.")
@click.option(
    "--kind", type=click.Choice(["tagger", "hmm", "chain"]), default="tagger",
    help="A tagger (the default), a plain HMM, or a Markov chain of untagged symbols.",
)  # fmt: skip
@click.option(
    "--order", type=click.IntRange(0, 2), metavar="2|1|0",
    help="How many tags back to look. By default 2, or 1 for the plain kinds.",
)  # fmt: skip
@click.option(
    "--no-context", "context", flag_value=False, default=True, type=bool,
    help="Do not learn which tags stand beside each word.",
)  # fmt: skip
@click.option(
    "--smoothing", type=click.Choice(["witten-bell", "interpolated", "add-k"]),
    help="Of a tagger's transitions. The first is the default.",
)  # fmt: skip
@click.option(
    "--unknown", type=click.Choice(["loglinear", "suffix", "uniform"]),
    help="How a tagger guesses unseen words. The first is the default.",
)  # fmt: skip
@click.option(
    "--add", type=float, metavar="K", help="Add K to every count: plain kinds, and add-k."
)
@shared.flag("--add-unk", help="Give a plain model an <unk> cell for unseen symbols.")
@shared.flag("--no-end", help="Give a plain model no end state.")
@shared.path_option("--dev", help="Score the model on this file afterwards.")
@click.option(
    "--folds", type=click.IntRange(2), metavar="K", help="Cross-validate; -o is then optional."
)
@shared.as_json
@shared.reading
@shared.jobs
@shared.quiet
def command(
    files: tuple[str, ...],
    output: str | None,
    no_end: bool,
    dev: str | None,
    folds: int | None,
    as_json: bool,
    options: ReadOptions,
    jobs: int | None,
    quiet: bool,
    **parts: Any,
) -> None:
    """Learn a model from tagged files."""
    from hmmtag.cli import inputs, model_files
    from hmmtag.evaluation import scoring
    from hmmtag.models.labelled import Labelled
    from hmmtag.tasks.fields import with_model_defaults
    from hmmtag.tasks.training import Recipe
    from hmmtag.views.page import open_page
    from hmmtag.views.report import show_report

    recipe, messages = Recipe(end=not no_end, **parts), Messages(quiet)
    kind = recipe.model_class
    if not kind.hides_states:
        shared.refuse("to a chain, which has no tags", dev=dev, folds=folds, tag=options.tag)
    if folds:
        shared.refuse("with --folds", dev=dev)
    elif output is None:
        raise OptionError("say where to save the model", "add -o MODEL.json")
    elif not dev:
        shared.refuse("without --dev or --folds", json=as_json)
    if output:
        model_files.check_target(output)
    options = replace(options, needs_tags=kind.hides_states, untagged_format=kind.untagged_format)
    sources = inputs.sources_of(files, messages, for_training=True)
    if dev:
        inputs.sources_of([dev], messages)  # A wrong path should not cost a training run.
    with messages.working("Training"):
        corpus = Labelled.collect(inputs.batches_from(sources, options, messages, jobs=jobs), kind)
        report = scoring.cross_validate(corpus, recipe, folds) if folds else None
        model = recipe.train(corpus) if output else None
    if model and output:
        model_files.write_model(model, output)
        sizes = f"{len(corpus.word_ids):,} words in {len(corpus.bounds) - 1:,} sentences"
        messages.tell(f"Learnt {len(model.states):,} states from {sizes}. Saved {output}.")
    if model and dev:
        # The model knows its fields by now, and the report is on the first.
        for_dev = with_model_defaults(replace(options, tag=None), model, model.fields[:1])
        report = scoring.score(inputs.tagged_file(dev, for_dev), scoring.ModelPredictor(model))
    if report:
        with open_page(None) as page:
            page.json(report.as_json()) if as_json else show_report(page, report, briefly=True)
