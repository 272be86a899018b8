"""hmmtag inspect"""

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.errors import OptionError
from hmmtag.views.messages import Messages


@click.command(
    "inspect",
    cls=Command,
    groups={"What to show": "--word --stationary --damping"},
    examples="""
        hmmtag inspect --word flies
        hmmtag inspect --field xpos --stationary
    """,
)
@click.argument("named", required=False, metavar="[MODEL]", type=click.Path(readable=False))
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
@shared.quiet
def command(
    named: str | None,
    model_name: str | None,
    field: tuple[str, ...] | None,
    word: str | None,
    stationary: bool,
    damping: float | None,
    dot: bool,
    as_json: bool,
    output: str | None,
    quiet: bool,
) -> None:
    """Show what a model has learnt."""
    import numpy as np

    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.views import model as views

    if named:
        shared.refuse("where the model is named already", model=model_name)
    if not stationary:
        shared.refuse("without --stationary", damping=damping)
    if damping is not None and not 0 <= damping <= 1:
        raise OptionError("--damping is a probability", "give a number from 0 to 1, such as 0.85")
    if dot:
        shared.refuse("with --dot", word=word, stationary=stationary, json=as_json)
    if stationary:
        shared.refuse("with --stationary", word=word)
    inputs = Inputs(Messages(quiet))
    model = inputs.model(named or model_name, allow_dead_ends=dot or damping is not None).hmm
    view = model.view(*field or ())
    if stationary:
        from hmmtag.tasks.stationary import stationary as solve

        shares, period = solve(model, damping)
        by_tag = np.bincount(view.of_state, shares).tolist()
        facts = {"stationary": dict(zip(view.names, by_tag, strict=True)), "period": period}
        show = views.show_stationary
    elif word is not None:
        facts, show = model.word_facts(view, shared.as_typed(word)), views.show_word
    else:
        facts, show = views.summary(model, view), views.write_dot if dot else views.show_summary
    with destinations(inputs, targets(output)) as out, out.page(output) as page:
        if as_json:
            page.json(facts)
        else:
            show(page, facts)
