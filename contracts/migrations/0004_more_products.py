"""The peak, French and German futures. An operator's own product with one of these codes is left as it is."""

from datetime import UTC, date, datetime, time
from decimal import Decimal
from itertools import count
from uuid import uuid4

from django.db import migrations

TERMS = {"kind": "future", "size": 1, "tick": Decimal("0.01"), "screen_tick": Decimal("0.01")}
RULE = {"days": True, "months": 6, "quarters": 7, "weekends_open_early": True, "closes_before_eve": True}
# The day each version came into force, its open years and its open weeks.
AS_SPANISH_BASE = [
    (date(2015, 9, 29), 3, 3),
    (date(2016, 5, 13), 4, 3),
    (date(2018, 9, 4), 5, 3),
    (date(2019, 1, 8), 7, 3),
    (date(2020, 6, 24), 10, 3),
    (date(2021, 4, 19), 10, 4),
]
ABROAD = [(date(2019, 1, 8), 7, 3), (date(2021, 4, 19), 7, 4)]
PRODUCTS = {
    "FTK": ("SPEL Peak Futures", "peak", "SPEL-PEAK", 0, AS_SPANISH_BASE),
    "FFB": ("French Base Futures", "base", "FREL-BASE", 1, ABROAD),
    "FDB": ("German Base Futures", "base", "DEEL-BASE", 1, ABROAD),
}


def add_products(apps, schema_editor):
    products, notices, rules = (
        apps.get_model("contracts", name).objects for name in ("Product", "Notice", "ListingRule")
    )
    for code, (name, profile, index, weekends, versions) in PRODUCTS.items():
        if products.filter(code=code).exists():
            continue
        product = products.create(code=code, name=name, profile=profile, index=index, **TERMS)
        numbers = (f"TERMS-{code}" + f"-{n}" * (n > 1) for n in count(1))
        number = next(number for number in numbers if not notices.filter(number=number).exists())
        for version, (day, years, weeks) in enumerate(versions, 1):
            notice = notices.create(
                number=number,
                version=version,
                title=f"Listing rules: {name}",
                title_pt=f"Regras de listagem: {name}",
                title_es=f"Reglas de listado: {name}",
                text="Assumed from the Spanish base future's, and from what OMIP lists. This is not an OMIP notice.",
                text_pt="Presumidas a partir das do futuro base espanhol e do que o OMIP lista. Não é um aviso do OMIP.",
                text_es="Supuestas a partir de las del futuro base español y de lo que OMIP lista. No es un aviso de OMIP.",
                in_force_from=day,
                published_at=datetime.combine(day, time(), UTC),
                published_by="mibel-portal",
            )
            rules.create(notice=notice, product=product, weekends=weekends, years=years, weeks=weeks, **RULE)
    for stamp in ("market", "rules"):
        apps.get_model("foundation", "Stamp").objects.filter(name=stamp).update(token=uuid4().hex)


class Migration(migrations.Migration):
    dependencies = [("contracts", "0003_peak_profile")]
    operations = [migrations.RunPython(add_products)]
