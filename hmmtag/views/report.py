"""The reports of `score`."""

import math

from hmmtag.errors import counted, listed
from hmmtag.evaluation.report import Report
from hmmtag.evaluation.scoring import Likelihood
from hmmtag.hmm.base import BaseHmm
from hmmtag.views.page import Cell, Page, Styled, fitted, probability, width_of

_TAGS_ON_SCREEN, _CONFUSIONS_ON_SCREEN, _SEQUENCES_ON_SCREEN = 25, 10, 40
_LONGEST_HEADING, _LONGEST_LABEL, _COUNT_WIDTH = 5, 20, 4


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.2f}"


def show_report(page: Page, report: Report, briefly: bool = False) -> None:
    """A terminal gets the headline last, where it cannot scroll away. A pipe gets it first."""
    if not page.on_terminal:
        _show_headline(page, report)
    if not briefly:
        _show_tags(page, report)
        if page.on_terminal and report.confusions:
            _show_heat_map(page, report)
        _show_confusions(page, report)
        _show_errors(page, report)

    page.section()
    if not (page.on_terminal or briefly):
        page.note(f"In all, {_percent(report.accuracy)}% of the words are right.")
    page.signature(report.signature)
    if page.on_terminal:
        page.section()
        _show_headline(page, report)


def _show_headline(page: Page, report: Report) -> None:
    interval = " to ".join(map(_percent, report.interval))
    known, gold_lemmas = report.known_words, counted(report.gold_lemmas or 0, "gold lemma")
    if report.gold_lemmas != report.words:
        gold_lemmas += ", and any is right for the other words"
    rows = [
        ("accuracy", report.accuracy, f"95% interval {interval}; {counted(report.words, 'word')}"),
        ("known words", report.known_accuracy, counted(known, "word")),
        ("unknown words", report.unknown_accuracy, counted(report.words - known, "word")),
        ("whole sentences", report.sentence_accuracy, counted(report.sentences, "sentence")),
        ("baseline", report.baseline_accuracy, "each word's most frequent tag"),
        ("lemmas", report.lemma_accuracy, f"given the words; {gold_lemmas}"),
        ("feats", report.feats_accuracy, "given the words; all of a word's features"),
    ]
    rows += [
        (f"raw {name}", f1, "F1, from the text as written")
        for name, f1 in (report.raw or {}).items()
    ]
    if report.has_other_tag_set:
        rows += [
            ("many-to-one", report.many_to_one, "each state read as its commonest gold tag"),
            ("V-measure", report.v_measure, "agreement between the two groupings"),
        ]
    if report.against:
        ahead, p_value = 100 * report.against.difference, report.against.p_value
        test = f"{ahead:+.2f} for the first; paired permutation test p = {p_value:.2g}"
        rows.append(("other model", report.against.accuracy, test))
    rows += [(f"fold {i}", accuracy, "") for i, accuracy in enumerate(report.folds or (), 1)]
    if page.on_terminal:
        rows.append(rows.pop(0))
    unit = "%" * page.on_terminal
    cells = [
        [Styled(name, style), Styled(_percent(share) + unit, style), Styled(remark, "dim")]
        for name, share, remark in rows
        if share is not None and (style := "bold" if name == "accuracy" else "none")
    ]
    page.table(["", "", ""], cells, "<><")


def _show_tags(page: Page, report: Report) -> None:
    shown = list(report.tags.items())[page.first(_TAGS_ON_SCREEN)]
    rows = (
        ([tag, *map(_percent, (x.precision, x.recall, x.f1)), str(x.support)], x.f1)
        for tag, x in shown
    )
    page.section("By tag")
    page.table_with_bars(["tag", "precision", "recall", "F1", "support"], rows, "<>>>><")
    page.left_out(len(report.tags), _TAGS_ON_SCREEN, "rarer tag")


def _show_heat_map(page: Page, report: Report) -> None:
    """Its columns are headed by their tags, or by numbers if those are too long."""
    room = page.console.width
    golds, guesses, _ = report.matrix(room // (_COUNT_WIDTH + 1))
    longest = max(map(width_of, guesses))
    are_numbered = longest > _LONGEST_HEADING
    width = 1 + (_COUNT_WIDTH if are_numbered else max(longest, _COUNT_WIDTH))
    margin = min(max(map(width_of, golds)), _LONGEST_LABEL)
    golds, guesses, counts = report.matrix(max(2, (room - margin) // width))

    page.section("The commonest gold tags (rows), and what they were tagged as (columns)")
    headings = [str(i + 1) for i in range(len(guesses))] if are_numbered else guesses
    page.line(" " * margin, *(" " * (width - width_of(x)) + x for x in headings))
    worst = max(confusion.count for confusion in report.confusions)
    for gold, row in zip(golds, counts.astype(int).tolist(), strict=True):
        pairs = zip(guesses, row, strict=True)
        cells = (_heat(count, gold == guess, worst, width) for guess, count in pairs)
        page.line(fitted(gold, margin), *cells)
    if are_numbered:
        page.note("  ".join(f"{i}={name}" for i, name in enumerate(guesses, 1)), "dim")


def _heat(count: int, is_right: bool, worst: int, width: int) -> Styled:
    if not count:
        return Styled("·".rjust(width), "dim")
    text = str(count)
    if count >= 1000:
        text = f"{count / 1e3:.0f}k" if count < 99_500 else f"{count / 1e6:.1f}M".lstrip("0")
    shade = (224, 217, 210, 203, 196)[min(4, int(5 * math.sqrt(count / worst)))]
    return Styled(text.rjust(width), "green" if is_right else f"black on color({shade})")


def _show_confusions(page: Page, report: Report) -> None:
    if report.confusions:
        page.section("Commonest confusions")
        shown = report.confusions[page.first(_CONFUSIONS_ON_SCREEN)]
        rows = ([c.gold, c.predicted, str(c.count), ", ".join(c.examples)] for c in shown)
        page.table(["gold", "predicted", "count", "examples"], rows, "<<><")


def _show_errors(page: Page, report: Report) -> None:
    if not report.errors:
        return
    page.section("Surest disagreements" if report.errors[0].confidence else "First disagreements")
    rows: list[list[Cell]] = []
    for error in report.errors:
        place = f"{error.file}:{error.line}"
        sure = f"{error.confidence:.4f}" if error.confidence else ""
        context = [
            Styled(f"{error.before} ".lstrip()),
            Styled(f"[{error.word}]", "bold yellow"),
            Styled(f" {error.after}".rstrip()),
        ]
        if page.on_terminal:  # Two lines each, since a path alone may fill one.
            page.line(Styled(place, "dim"), f" gold {error.gold}, tagged {error.predicted} {sure}")
            page.line("  ", *context)
        rows.append([place, error.gold, error.predicted, sure, context])
    if not page.on_terminal:
        page.table(["place", "gold", "predicted", "confidence", "context"], rows)


def show_likelihood(page: Page, scores: Likelihood, as_json: bool) -> None:
    sequences, totals, _ = scores
    keys = ["words", "log_likelihood"]
    keys += ["log_joint"] * any(sequence.log_joint is not None for sequence in sequences)
    keys += ["log2_odds"] * ("log2_odds" in totals)
    if as_json:
        each = [{key: getattr(sequence, key) for key in keys} for sequence in sequences]
        page.json({"sequences": each} | totals)
        return
    digits = 7 if page.on_terminal else 10
    rows = (
        [x.opening[page.first(24)], probability(x.log_likelihood, digits)]
        + ["" if getattr(x, key) is None else f"{getattr(x, key):.{digits}g}" for key in keys]
        for x in sequences[page.first(_SEQUENCES_ON_SCREEN)]
    )
    page.table(["sequence", "probability", *keys], rows, "<>")
    page.left_out(len(sequences), _SEQUENCES_ON_SCREEN)
    page.section("In all")
    page.table(["", ""], ([key, f"{value:.10g}"] for key, value in totals.items()), "<>")


def tag_set_hint(report: Report, model: BaseHmm | None) -> str:
    if not report.has_other_tag_set:
        return ""
    if model and model.is_induced:
        return f"this model's states are not the gold tags: many-to-one is {report.many_to_one:.2%}"
    gold = listed((tag for tag, score in report.tags.items() if score.support), 4)
    ours = listed(dict.fromkeys(confusion.predicted for confusion in report.confusions), 4)
    choices = "--tag xpos (or upos)" + (", --field xpos" if model and len(model.fields) > 1 else "")
    return (
        f"the gold tags ({gold}) and the predicted ones ({ours}) are different tag sets; "
        f"try {choices}, or --map and --map-predicted"
    )
