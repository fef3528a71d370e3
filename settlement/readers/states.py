"""What the word in a row's state column means. A state is booked only if it is known to mean traded."""

from enum import StrEnum

from foundation.messages import message as _
from settlement.readers.cell_words import Glossary, unknown_word
from tabular.reading import NO_VALUE
from tabular.text import fold


class Meaning(StrEnum):
    TRADED = "traded"
    # Only the quantity that the row gives as filled was traded.
    PARTLY_TRADED = "part"
    NOT_TRADED = "skip"


def _spellings(words: str) -> frozenset[str]:
    """Folds each word. A word that ends in `*` stands for its masculine and its feminine form."""
    spellings = set()
    for word in words.split(","):
        endings = "oa" if word.endswith("*") else [""]
        for ending in endings:
            spellings.add(fold(word.removesuffix("*") + ending))
    return frozenset(spellings)


_TRADED = _spellings(
    "traded, done, dealt, executed, filled, fully filled, fully executed, matched, fully matched, confirmed, booked,"
    "cleared, registered, settled, delivered, in delivery, completed, complete, validated, verified, valid, ok,"
    "ejecutad*, casad*, cerrad*, confirmad*, contratad*, registrad*, liquidad*, realizad*, completad*, validad*,"
    "valid*, negociad*, firmad*, entregad*, vigente, en vigor, en entrega, totalmente ejecutad*,"
    "executad*, fechad*, registad*, concluid*, efetuad*, efectuad*, assinad*, entregue, em vigor, em entrega,"
    "totalmente executad*"
)
# An open or active position is held, but an open or active order has not been traded yet.
_HELD = _spellings("open, active, live, abiert*, activ*, viv*, abert*, ativ*")
_PARTLY_TRADED = _spellings(
    "partial, partial fill, partially filled, partly filled, part filled, partially executed, partially matched,"
    "parcial, parcialmente ejecutad*, ejecutada parcialmente, ejecución parcial,"
    "parcialmente casad*, casada parcialmente, parcialmente executad*, executada parcialmente, execução parcial"
)
_NOT_TRADED = _spellings(
    "pending, working, resting, expired, lapsed, withdrawn, killed, draft, simulated, simulation, test, indicative,"
    "proposed, planned, quote, unfilled, not filled, not executed, not traded, unmatched, inactive, suspended,"
    "pendiente, caducad*, expirad*, retirad*, borrador, simulad*, simulación, prueba, indicativ*, propuest*, previst*,"
    "no ejecutad*, sin ejecutar, no casad*, inactiv*, suspendid*,"
    "pendente, rascunho, simulação, teste, propost*, não executad*, por executar, inativ*, suspens*"
)
_CANCELLED_STEMS = ("cancel", "anul", "void", "delet", "elimin", "reject", "rechaz", "rejeit")
# “Cancellation pending” and “Cancel rejected” are not cancelled, and “Partly cancelled” is not wholly so.
_DOUBTS = ("pend", "request", "solicit", "pedid", "parc", "partial", "partly", "cancelrej", "cancellationrej")
_YES = ("yes", "y", "si", "sim", "s", "true")
_NO = ("", "no", "n", "nao", "na", "false", "falso", "0")


def usual_meaning(word: str, *, of_positions: bool = False) -> Meaning | None:
    """Returns what a state is known to mean, or None. A blank is traded, as sheets often mark only the exceptions."""
    folded = fold(word)
    if word.lower() in NO_VALUE or folded in _TRADED or (of_positions and folded in _HELD):
        return Meaning.TRADED
    if folded in _PARTLY_TRADED:
        return Meaning.PARTLY_TRADED
    if folded in _NOT_TRADED:
        return Meaning.NOT_TRADED
    return Meaning.NOT_TRADED if means_cancelled(word) else None


def means_cancelled(word: str) -> bool:
    """Returns whether a state says that the row was undone, as against not traded yet."""
    folded = fold(word)
    return folded.startswith(_CANCELLED_STEMS) and not any(doubt in folded for doubt in _DOUBTS)


def is_ticked(cancelled: str) -> bool:
    """Returns whether a cell of the column `cancelled` says that the row is. It may hold the reason."""
    return fold(cancelled) not in _NO


def state_meaning(word: str, glossary: Glossary, *, of_positions: bool) -> Meaning:
    """Returns what a state means, as a person has said or else as is usual. Raises `Unclear` if it is not known."""
    given = glossary.meaning(word).lower()
    if given in (Meaning.TRADED, Meaning.NOT_TRADED):
        return Meaning(given)
    if meaning := usual_meaning(word, of_positions=of_positions):
        return meaning
    reason = _("The portal does not know whether rows in these states were traded: {words}. Say so with {choice.word}.")
    likely = Meaning.TRADED.value if fold(word) in _YES else Meaning.NOT_TRADED.value if fold(word) in _NO[1:] else ""
    raise unknown_word(word, reason, (Meaning.TRADED.value, Meaning.NOT_TRADED.value), likely)
