"""hmmtag convert"""

from dataclasses import replace

import click

from hmmtag.cli import options as shared
from hmmtag.corpus.options import ReadOptions
from hmmtag.views.messages import Messages


@click.command(
    "convert",
    epilog="""\b
Examples:
  hmmtag convert data/sample-test.conllu --to slash
  echo "They didn't stop." | hmmtag convert --to tokens""",
)
@shared.files()
@shared.to("The output's format. By default the input's, or slash for running text.")
@shared.output
@shared.model
@shared.reading
@shared.jobs
@shared.quiet
def command(
    files: tuple[str, ...],
    to: str | None,
    output: str | None,
    model_name: str | None,
    options: ReadOptions,
    jobs: int | None,
    quiet: bool,
) -> None:
    """Read one format and write another, without tagging.

    Raw text is split into words as the model's treebank would have it. --to tokens strips tags.
    """
    from hmmtag.cli import inputs, model_files, outputs
    from hmmtag.models import storage
    from hmmtag.tasks.converting import ConvertJob
    from hmmtag.tasks.scheduling import workers_for

    messages, options = Messages(quiet), replace(options, streams=True)
    if model_name is not None:
        options = replace(
            options, untagged_format=model_files.open_model(model_name).untagged_format
        )
    sources = inputs.sources_of(files, messages)
    job = ConvertJob(storage.model_name(model_name), options, to)
    outputs.to_stream(job, sources, workers_for(sources, jobs), messages, output)
