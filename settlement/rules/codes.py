"""When two spellings name the same member, account or trade."""

import re
import unicodedata

# How exports and people keep a spreadsheet from taking text for a number.
_GUARDED = re.compile(r"""'(.+)|="(.+)\"""")
_NUMBER = re.compile(r"\+?([1-9]\d{0,2}(?:[ ,.]\d{3})+|\d+)(?:[.,](\d+))?", re.A)
_EXPONENT = re.compile(r"\d([.,]\d+)?E[+-]\d+", re.A | re.I)
_DIGITS_KEPT = 15


def fold_code(code: str) -> str:
    """A code without its case, or the way in which its accents and spaces were typed."""
    return " ".join(unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", code).casefold()).split())


def plain_id(trade_id: str) -> str:
    """A trade id without what a spreadsheet adds or drops: `0012` and `12.0` are both `12`."""
    if trade_id[:1].isalpha():
        return trade_id
    if guarded := _GUARDED.fullmatch(trade_id):
        trade_id = guarded[1] or guarded[2]
    if not (number := _NUMBER.fullmatch(trade_id)):
        return trade_id
    whole, fraction = re.sub("[ ,.]", "", number[1]).lstrip("0") or "0", (number[2] or "").rstrip("0")
    return f"{whole}.{fraction}" if fraction else whole


def has_lost_digits(trade_id: str) -> bool:
    return bool(_EXPONENT.fullmatch(trade_id))


def ids_cut_to(trade_id: str) -> tuple[str, str] | None:
    """The first and last id that a spreadsheet would save as this one, since it keeps 15 digits."""
    kept, rest = trade_id[:_DIGITS_KEPT], trade_id[_DIGITS_KEPT:]
    return (trade_id, kept + "9" * len(rest)) if rest and kept.isdecimal() and not rest.strip("0") else None
