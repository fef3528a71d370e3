"""Finds what a page in Spanish or Portuguese still writes in the English way."""

import html
import json
import re

_LEAKS = {
    "an English product name": r"\bFutures\b|\bBase Swap\b|\bMini Swap\b",
    # Three digits after a point are Spanish thousands. A letter or a sign before the digits makes them a name.
    "a decimal point": r"(?<![\w.,/_])(?:0\.\d+|\d+\.\d\d?|\d+\.\d{4,})(?!\w|\.\d)",
    "an English month": r"\b(?:January|February|March|April|June|July|August|September|October|November|December)\b",
    "a plural after one": r"(?<![\w.,/:-])1 (?:días|dias|meses|horas|contratos|filas|líneas|linhas|operaciones|operações)\b",
    "a plural in brackets": r"\w\(e?s\)",
}
_FIGURES = re.compile(r'application/json">(.*?)</script>')
# A command is typed as it stands in every language.
_NOT_PROSE = re.compile(r"<(script|code)\b.*?</\1>", re.DOTALL)


def english_leaks(page):
    """Returns each leak in a page's HTML, with its kind and the text in which it stands."""
    texts = [html.unescape(text) for text in re.split(r"<[^>]*>", _NOT_PROSE.sub("", page))]
    for figure in _FIGURES.findall(page):
        texts += [trace.get("name", "") for trace in json.loads(figure)["data"]]
    prose = "\n".join(texts)
    leaks = []
    for kind, pattern in _LEAKS.items():
        for found in re.finditer(pattern, prose):
            leaks.append((kind, prose[max(found.start() - 40, 0) : found.end() + 20]))
    return leaks
