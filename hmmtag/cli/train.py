"""hmmtag train"""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from hmmtag.cli import options as shared
from hmmtag.errors import InputError, OptionError, counted, quoted

if TYPE_CHECKING:
    from hmmtag.hmm.labelled import Labelled


def _order(text: str) -> int | str:
    if text != "auto" and not re.fullmatch(r"\s*(\+?[0-9]{1,18}|-0)\s*", text):
        raise OptionError(f"cannot read --order {quoted(text)}", "give a number, or auto")
    return text if text == "auto" else int(text)


@shared.command(
    "train",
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
    "--order", metavar="N|auto", type=_order,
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
def command(
    run: "shared.Run",
    no_end: bool,
    dictionary: str | None,
    tags_only: bool,
    dev: str | None,
    folds: int | None,
    as_json: bool,
    **parts: Any,
) -> None:
    """Learn a model from tagged files.

    A FILE may be a treebank by name, such as ud:fr or ud:Turkish-IMST.
    """
    from hmmtag.evaluation.scoring import ModelPredictor, cross_validate, score
    from hmmtag.hmm.labelled import Labelled
    from hmmtag.models.file import encode_model
    from hmmtag.models.training import Recipe
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.views.report import show_report

    recipe = Recipe(end=not no_end, **parts)
    kind = recipe.model_class
    if not kind.hides_states:
        run.refuse("to a chain, which has no tags", "--dev --folds --tag")
        run.ignore("for a chain, which has no tags", "--map")
    if not kind.reads_words:
        run.refuse("to a plain model, which learns nothing else", "--tags-only")
    if folds:
        run.refuse("with --folds", "--dev")
    elif not run.output:
        raise OptionError("say where to save the model", "add -o MODEL.json")
    elif not dev:
        run.refuse("without --dev or --folds", "--json")

    options = replace(
        run.options, needs_tags=kind.hides_states, untagged_format=kind.untagged_format
    )
    sources = run.corpus(for_training=True)
    listed = run.dictionary(dictionary)
    recipe = replace(recipe, dictionary=listed)
    dev_sources = run.corpus(dev, "the dev file") if dev else []
    with run.writing(prints=bool(run.output and (dev or folds))):
        batches = run.batches(sources, options)
        if kind.hides_states:
            batches = run.watching_lengths(batches)
        with run.working("Training"):
            corpus = Labelled.collect(batches, kind, tags_only or not run.output, recipe.feats)
            if kind.reads_words:
                run.warn(corpus.look_alikes)
                _advise_on_feats(run, corpus)
            if run.output and not tags_only:
                run.warn(_why_no_lemmas(corpus, bool(listed and listed.analyses)))
            report = cross_validate(corpus, recipe, folds) if folds else None
            model = recipe.train(corpus) if run.output else None

        if model:
            run.write(encode_model(model))
        if model and dev:
            try:
                # The model knows its fields by now, and the report is on the first.
                gold = run.side_batches(dev_sources, model.reading(replace(options, tag=None)))
                report = score(gold, ModelPredictor(Pipeline(model, review=recipe.review)))
            except InputError as error:
                run.fail(error)  # A fault in the dev file need not cost the training run.
        if report:
            with run.page("-") as page:
                page.json(report.as_json()) if as_json else show_report(page, report, briefly=True)

    if model:
        words, sentences = len(corpus.word_ids), len(corpus.bounds) - 1
        sizes = f"{counted(words, 'word')} in {counted(sentences, 'sentence')}"
        run.tell(
            f"Learnt {counted(len(model.hmm.states), 'state')} from {sizes}. Saved {run.output}."
        )


def _why_no_lemmas(corpus: "Labelled", dictionary_has_some: bool) -> str:
    """Where it may look as if the model will have some."""
    if corpus.lemmas is not None and not corpus.teaches_lemmas:
        return (
            "the model will have no lemmas: the corpus gives them only for punctuation and numbers"
        )
    if corpus.lemmas is None and dictionary_has_some:
        return (
            "the model will have no lemmas: the corpus has none, "
            "and a dictionary's are used only beside a corpus's"
        )
    return ""


def _advise_on_feats(run: "shared.Run", corpus: "Labelled") -> None:
    if "feats" in corpus.fields[1:]:
        run.hint(
            "features among the tags may cost the other tags some accuracy; "
            "--feats learns them apart, if --tag does not name them"
        )
    elif corpus.feats and len(corpus.feats.names) == 1:
        run.warn("the model will give no features: the corpus has _ for those of every word")
