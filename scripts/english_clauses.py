"""What the bundled model remembers of an English clause: above all, whether it has had its verb."""

from clause_training import ClauseRules

MEMORIES = (
    NO_VERB := "no verb yet",
    WAITING := "waiting, after do or a modal",
    DONE := "had its verb",
    JOINED := "had its verb, then a conjunction",
    # A clause that begins before the main one has had its verb, as in "If it rains, ...".
    INNER := "inner clause, no verb yet",
    INNER_DONE := "inner clause, had its verb",
)
DO = "do", "does", "did"


def step(memory: str, word: str | None, tags: tuple[str, ...]) -> str:
    upos, xpos = tags
    if upos == "AUX" and (xpos == "MD" or word in DO):
        return WAITING
    if upos in ("VERB", "AUX"):
        if xpos in ("VBG", "VBN") and memory in (NO_VERB, WAITING, INNER):
            return memory  # A participle alone makes no clause.
        return INNER_DONE if memory == INNER else DONE

    if upos == "SCONJ" or xpos in ("WDT", "WP", "WRB"):
        return INNER if memory == NO_VERB else NO_VERB
    if xpos in (".", ":") or (xpos == "," and memory == INNER_DONE):
        return NO_VERB
    return JOINED if upos == "CCONJ" and memory == DONE else memory


CLAUSES = ClauseRules(MEMORIES, DO, step)
