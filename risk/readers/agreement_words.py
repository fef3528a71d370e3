"""The headers of a table of agreements, and the words by which another column could change what was agreed."""

from contracts.readers.price_words import other_money_in
from tabular.text import fold, words_of

ALIASES = {
    "name": (
        *("profile", "profile name", "plant", "asset", "site", "perfil", "nome", "nombre", "planta", "central"),
        *("parque", "instalación", "instalação"),
    ),
    "first": (
        *("first day", "first delivery day", "from", "start", "start date", "delivery start"),
        *("primeiro dia", "início", "data de início", "primer día", "fecha de inicio", "fecha inicio", "desde"),
    ),
    "last": (
        *("last day", "last delivery day", "to", "end", "end date", "delivery end"),
        *("último dia", "fim", "data de fim", "até", "fin", "fecha de fin", "fecha fin", "hasta"),
    ),
    "share": ("percent", "percentage", "parte", "quota", "percentagem", "cuota", "porcentaje"),
    "price": ("fixed price", "preço", "preço fixo", "precio", "precio fijo"),
    "account": ("conta", "cuenta"),
}
# A column in per cent is the share if its header has only these words. Any other, such as a discount, is asked about.
_SHARE_WORDS = frozenset(
    (
        *("share", "percent", "percentage", "pct", "parte", "quota", "percentagem", "cuota", "porcentaje"),
        *("output", "production", "generation", "energy", "volume", "load", "consumption", "ppa"),
        *("produccion", "generacion", "energia", "volumen", "consumo", "producao", "geracao"),
        *("contracted", "covered", "sold", "contratado", "contratada", "cubierto", "cubierta", "coberto", "coberta"),
        *("vendido", "vendida", "cobertura", "of", "the", "de", "del", "la", "da", "do"),
    )
)
# Under these headers a figure or a date is only a label or a remark.
_LABELS = frozenset(
    (
        *("id", "no", "n", "nr", "number", "numero", "ref", "reference", "referencia", "row", "line", "cups"),
        *("note", "notes", "nota", "notas", "comment", "comments", "comentario", "comentarios", "remark", "remarks"),
        *("observaciones", "observacoes", "description", "descripcion", "descricao"),
        *("counterparty", "contraparte", "buyer", "comprador", "seller", "vendedor", "offtaker", "customer", "cliente"),
        *("signed", "firma", "assinatura"),
    )
)
# In a header or in a cell, these speak of terms that an agreement here cannot have, or of one that does not hold.
_OTHER_TERMS = frozenset(
    (
        *("floor", "cap", "collar", "suelo", "techo", "piso", "teto", "discount", "descuento", "desconto"),
        *("premium", "prima", "premio", "spread", "fee", "indexed", "indexation", "indexado", "indexacion"),
        *("indexacao", "escalation", "inflation", "cpi", "ipc", "baseload", "base", "peak", "punta", "ponta"),
        *("mw", "mwh", "gwh", "kw", "kwh", "cancelled", "canceled", "cancelado", "cancelada", "anulado", "anulada"),
        *("terminated", "rescindido", "void", "draft", "borrador", "rascunho", "offer", "oferta", "proposta"),
    )
)
# Whatever stands under these headers could change what a row means.
_TELLING_HEADERS = _OTHER_TERMS | {
    *("status", "state", "estado", "active", "activo", "ativo", "type", "tipo", "kind", "shape", "index", "indice"),
    *("side", "sentido", "direction", "zone", "zona", "currency", "moneda", "moeda", "divisa"),
    *("unit", "unidad", "unidade", "price", "precio", "preco", "share", "hours", "horas", "months", "meses"),
}
_EUROS = frozenset(("eur", "euro", "euros", "eurmwh"))


def could_name_a_share(title: str) -> bool:
    """Returns whether a header speaks of nothing but a part of the energy, as “% of output” does."""
    return bool(title.strip()) and set(words_of(title)) <= _SHARE_WORDS


def is_harmless(title: str, text: str) -> bool:
    """Returns whether a cell of a column that is not read leaves the meaning of its row as it is."""
    if text in ("€", "€/MWh") or text.casefold() == "eur/mwh" or fold(text) in _EUROS:
        return True
    title_words = set(words_of(title))
    if other_money_in(f"{title} {text}") or title_words & _TELLING_HEADERS or _OTHER_TERMS & set(words_of(text)):
        return False
    is_a_label = title.strip() == "#" or bool(title_words & _LABELS)
    return is_a_label or not any(map(str.isdigit, text))
