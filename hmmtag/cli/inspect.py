"""hmmtag inspect"""

import click

from hmmtag.cli import options as shared
from hmmtag.errors import OptionError


@shared.command(
    "inspect",
    groups={"What to show": "--word --stationary --damping"},
    examples="""
        hmmtag inspect --word flies
        hmmtag inspect --field xpos --stationary
    """,
)
@click.argument("named", required=False, metavar="[MODEL]", type=shared.PATH)
@shared.model
@shared.field
@click.option("--word", metavar="W", help="Show why W gets its tags.")
@shared.flag("--stationary", help="Show the share of time in each state, in the long run.")
@click.option(
    "--damping", type=float, metavar="D",
    help="With --stationary: follow the model with probability D, or else jump anywhere.",
)  # fmt: skip
@shared.flag("--dot", help="Write the transitions for Graphviz.")
@shared.as_json
@shared.output
def command(
    run: "shared.Run",
    named: str | None,
    word: str | None,
    stationary: bool,
    damping: float | None,
    dot: bool,
    as_json: bool,
) -> None:
    """Show what a model has learnt."""
    from hmmtag.views import model as views

    if named:
        run.refuse("where the model is named already", "--model")
    if not stationary:
        run.refuse("without --stationary", "--damping")
    if damping is not None and not 0 <= damping <= 1:
        raise OptionError("--damping is a probability", "give a number from 0 to 1, such as 0.85")
    if dot:
        run.refuse("with --dot", "--word --stationary --json")
    if stationary:
        run.refuse("with --stationary", "--word")
    model = run.model(named, allow_dead_ends=dot or damping is not None).hmm
    view = model.view(*run.field or ())
    if stationary:
        from hmmtag.tasks.stationary import long_run_facts

        facts, show = long_run_facts(model, view, damping), views.show_stationary
    elif word is not None:
        facts, show = model.word_facts(view, shared.as_typed(word)), views.show_word
    else:
        facts, show = views.summary(model, view), views.write_dot if dot else views.show_summary
    with run.writing(), run.page() as page:
        if as_json:
            page.json(facts)
        else:
            show(page, facts)
