"""The reports of `score`."""

import math

from hmmtag.evaluation.likelihood import Likelihood
from hmmtag.evaluation.report import Report
from hmmtag.views.page import Cell, Page, Styled, bar, probability

_TAGS_ON_SCREEN, _CONFUSIONS_ON_SCREEN, _SEQUENCES_ON_SCREEN = 25, 10, 40
_CELL_WIDTH, _LABEL_WIDTH = 4, 8


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.2f}"


def show_report(page: Page, report: Report, briefly: bool = False) -> None:
    _show_headline(page, report)
    if not briefly:
        _show_tags(page, report)
        if page.on_terminal and report.confusions:
            _show_heat_map(page, report)
        _show_confusions(page, report)
        _show_errors(page, report)
    page.section()
    page.note(report.signature, "dim")


def _show_headline(page: Page, report: Report) -> None:
    interval = " to ".join(map(_percent, report.interval))
    known = report.known_words or 0
    rows = [
        ("accuracy", report.accuracy, f"95% interval {interval}; {report.words:,} words"),
        ("known words", report.known_accuracy, f"{known:,} words"),
        ("unknown words", report.unknown_accuracy, f"{report.words - known:,} words"),
        ("whole sentences", report.sentence_accuracy, f"{report.sentences:,} sentences"),
        ("baseline", report.baseline_accuracy, "each word's most frequent tag"),
    ]
    rows.append(("lemmas", report.lemma_accuracy, "given the words"))
    rows += [
        (f"raw {name}", f1, "F1, from the text as written")
        for name, f1 in (report.raw or {}).items()
    ]
    if report.has_other_tag_set:
        rows.append(
            ("many-to-one", report.many_to_one, "each state read as its commonest gold tag")
        )
        rows.append(("V-measure", report.v_measure, "agreement between the two groupings"))
    if report.against:
        accuracy, difference, p_value = report.against
        test = f"{100 * difference:+.2f} for the first; paired permutation test p = {p_value:.2g}"
        rows.append(("other model", accuracy, test))
    rows += [(f"fold {i}", accuracy, "") for i, accuracy in enumerate(report.folds or (), 1)]
    unit = "%" * page.on_terminal
    cells = [
        [Styled(name, style), Styled(_percent(share) + unit, style), Styled(remark, "dim")]
        for name, share, remark in rows
        if share is not None and (style := "bold" if name == "accuracy" else "none")
    ]
    page.table(["", "", ""], cells, "<><")


def _show_tags(page: Page, report: Report) -> None:
    scores = list(report.tags.items())
    shown = scores[:_TAGS_ON_SCREEN] if page.on_terminal else scores
    drawn = [""] * page.on_terminal
    page.section("By tag")
    page.table(
        ["tag", "precision", "recall", "F1", "support", *drawn],
        (
            [tag, *map(_percent, score[:3]), str(score.support), *[bar(score.f1) for _ in drawn]]
            for tag, score in shown
        ),
        "<>>>><",
    )
    if len(shown) < len(scores):
        page.note(f"and {len(scores) - len(shown)} rarer tags, which --json or a pipe shows", "dim")


def _show_heat_map(page: Page, report: Report) -> None:
    golds, guesses, counts = report.matrix(
        max(2, (page.console.width - _LABEL_WIDTH - 1) // _CELL_WIDTH)
    )
    page.section("Gold tags (rows) and what they were tagged as (columns)")
    names = [name[:_LABEL_WIDTH] for name in guesses]
    height = max(map(len, names))
    for at in range(height):  # Each column's name runs down the page.
        page.line(" " * _LABEL_WIDTH, *(x.rjust(height)[at].rjust(_CELL_WIDTH) for x in names))
    worst = max(confusion.words for confusion in report.confusions)
    for gold, row in zip(golds, counts.astype(int).tolist(), strict=True):
        cells = (
            _heat(count, gold == guess, worst) for guess, count in zip(guesses, row, strict=True)
        )
        page.line(f"{gold[:_LABEL_WIDTH]:<{_LABEL_WIDTH}}", *cells)


def _heat(count: int, is_right: bool, worst: int) -> Styled:
    if not count:
        return Styled("   ·", "dim")
    text = str(count)
    if count >= 1000:
        text = f"{count / 1e3:.0f}k" if count < 99_500 else f"{count / 1e6:.1f}M".lstrip("0")
    shade = (224, 217, 210, 203, 196)[min(4, int(5 * math.sqrt(count / worst)))]
    return Styled(text.rjust(_CELL_WIDTH), "green" if is_right else f"black on color({shade})")


def _show_confusions(page: Page, report: Report) -> None:
    if report.confusions:
        page.section("Commonest confusions")
        shown = report.confusions[: _CONFUSIONS_ON_SCREEN if page.on_terminal else None]
        rows = ([c.gold, c.predicted, str(c.words), ", ".join(c.examples)] for c in shown)
        page.table(["gold", "predicted", "count", "examples"], rows, "<<><")


def _show_errors(page: Page, report: Report) -> None:
    if not report.errors:
        return
    page.section("Surest disagreements" if report.errors[0].confidence else "First disagreements")
    rows: list[list[Cell]] = []
    for error in report.errors:
        place, sure = (
            f"{error.file}:{error.line}",
            f"{error.confidence:.4f}" if error.confidence else "",
        )
        context = [
            Styled(f"{error.before} ".lstrip(), ""),
            Styled(f"[{error.word}]", "bold yellow"),
            Styled(f" {error.after}".rstrip(), ""),
        ]
        if page.on_terminal:  # Two lines each, since a path alone may fill one.
            page.line(Styled(place, "dim"), f" gold {error.gold}, tagged {error.predicted} {sure}")
            page.line("  ", *context)
        rows.append([place, error.gold, error.predicted, sure, context])
    if not page.on_terminal:
        page.table(["place", "gold", "predicted", "confidence", "context"], rows)


def show_likelihood(page: Page, scores: Likelihood, as_json: bool) -> None:
    sequences = scores.sequences
    keys = ["words", "log_likelihood"]
    keys += ["log_joint"] * any(sequence.log_joint is not None for sequence in sequences)
    keys += ["log2_odds"] * (scores.log2_odds is not None)
    totals = {
        "words": scores.words,
        "log_likelihood": scores.log_likelihood,
        "perplexity": scores.perplexity,
    }
    if scores.log2_odds is not None:
        totals["log2_odds"] = scores.log2_odds
    if as_json:
        each = [{key: getattr(sequence, key) for key in keys} for sequence in sequences]
        page.json({"sequences": each} | totals)
        return
    digits = 7 if page.on_terminal else 10
    shown = sequences[:_SEQUENCES_ON_SCREEN] if page.on_terminal else sequences
    rows = (
        [x.opening[:24] if page.on_terminal else x.opening, probability(x.log_likelihood, digits)]
        + ["" if getattr(x, key) is None else f"{getattr(x, key):.{digits}g}" for key in keys]
        for x in shown
    )
    page.table(["sequence", "probability", *keys], rows, "<>")
    if len(shown) < len(sequences):
        page.note(f"and {len(sequences) - len(shown):,} more, which --json or a pipe shows", "dim")
    page.section("In all")
    page.table(["", ""], ([key, f"{value:.10g}"] for key, value in totals.items()), "<>")
