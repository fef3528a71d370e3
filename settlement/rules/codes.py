"""When two spellings name the same member, account or trade."""

import re
import unicodedata

# How exports and people keep a spreadsheet from taking text for a number.
_GUARDED = re.compile(r"""'(.+)|="(.+)\"""")
_NUMBER = re.compile(r"\+?([1-9]\d{0,2}(?:[ ,.]\d{3})+|\d+)(?:[.,](\d+))?", re.A)
_GROUP_MARK = re.compile("[ ,.]")
_EXPONENT = re.compile(r"\d([.,]\d+)?E[+-]\d+", re.A | re.I)
_CLEARING_HOUSE = re.compile(
    r"omi ?clear([ ,.]+(c\.? ?c|s\.? ?a|ccp))*\.?|clearing ?house|c[aáâ]mara( de compensa(ci[oó]n|[cç][aã]o))?", re.I
)
_DIGITS_KEPT = 15


def fold_code(code: str) -> str:
    """Returns a code without its case, or the way in which its accents and spaces were typed."""
    caseless = unicodedata.normalize("NFKC", code).casefold()
    words = unicodedata.normalize("NFKC", caseless).split()
    return " ".join(words)


def is_clearing_house(name: str) -> bool:
    """Returns whether a sheet means the clearing house by this name, as by “OMIClear, C.C., S.A.”."""
    return bool(_CLEARING_HOUSE.fullmatch(name))


def plain_id(trade_id: str) -> str:
    """Returns a trade id without what a spreadsheet adds or drops: `0012` and `12.0` are both `12`."""
    if trade_id[:1].isalpha():
        return trade_id
    if guarded := _GUARDED.fullmatch(trade_id):
        after_apostrophe, in_formula = guarded.groups()
        trade_id = after_apostrophe or in_formula
    number = _NUMBER.fullmatch(trade_id)
    if not number:
        return trade_id
    grouped_digits, decimals = number.groups("")
    whole = _GROUP_MARK.sub("", grouped_digits).lstrip("0") or "0"
    fraction = decimals.rstrip("0")
    return f"{whole}.{fraction}" if fraction else whole


def has_lost_digits(trade_id: str) -> bool:
    """Returns whether a spreadsheet has turned the id into a number such as `1.2E+15`."""
    return bool(_EXPONENT.fullmatch(trade_id))


def ids_cut_to(trade_id: str) -> tuple[str, str] | None:
    """Returns the first and last id that a spreadsheet would save as this one, since it keeps 15 digits."""
    leading_digits = trade_id[:_DIGITS_KEPT]
    rest = trade_id[_DIGITS_KEPT:]
    if not rest or rest.strip("0") or not leading_digits.isdecimal():
        return None
    return trade_id, leading_digits + "9" * len(rest)
