"""The five products, and one notice for each with the versions of its listing rules."""

from datetime import UTC, date, datetime, time
from decimal import Decimal

from django.db import migrations

POWER = {"kind": "future", "size": 1, "tick": Decimal("0.01"), "screen_tick": Decimal("0.01")}
PRODUCTS = {
    "FPB": {**POWER, "name": "PTEL Base Futures", "profile": "base", "index": "PTEL-BASE"},
    "FTB": {**POWER, "name": "SPEL Base Futures", "profile": "base", "index": "SPEL-BASE"},
    "FTS": {**POWER, "name": "SPEL Solar Futures", "profile": "solar", "index": "SPEL-SOLAR"},
    "SPB": {
        "name": "Mini Swap PTEL Base",
        "kind": "swap",
        "size": Decimal("0.1"),
        "profile": "base",
        "index": "PTEL-BASE",
        "priced_as_id": "FPB",
        "tick": Decimal("0.01"),
    },
    "FST": {
        "name": "PVBES-TTF Spread Futures",
        "kind": "future",
        "size": 1,
        "profile": "gas",
        "index": "PVBES-TTF",
        "tick": Decimal("0.001"),
        "screen_tick": Decimal("0.005"),
        "screen_minimum_lot": 120,
        "screen_volume_step": 10,
    },
}

POWER_RULE = {
    "days": True,
    "weekends": 1,
    "months": 6,
    "quarters": 7,
    "weekends_open_early": True,
    "closes_before_eve": True,
}
# The day it came into force, open years and open weeks.
POWER_VERSIONS = [
    (day, {**POWER_RULE, "years": years, "weeks": weeks})
    for day, years, weeks in (
        (date(2015, 9, 29), 3, 3),
        (date(2016, 5, 13), 4, 3),
        (date(2018, 9, 4), 5, 3),
        (date(2019, 1, 8), 7, 3),
        (date(2020, 6, 24), 10, 3),
        (date(2021, 4, 19), 10, 4),
    )
]
GAS_RULE = {
    "days": True,
    "weekends": 4,
    "weekdays": 3,
    "bom": True,
    "months": 3,
    "quarters": 4,
    "seasons": 3,
    "years": 2,
}
VERSIONS = {
    "FPB": POWER_VERSIONS,
    "FTB": POWER_VERSIONS,
    "FTS": POWER_VERSIONS[2:],
    "SPB": POWER_VERSIONS[:-1],
    "FST": [(date(2023, 9, 12), GAS_RULE)],
}


def add_products(apps, schema_editor):
    for code, terms in PRODUCTS.items():
        product = apps.get_model("contracts", "Product").objects.create(code=code, **terms)
        for version, (day, rule) in enumerate(VERSIONS[code], 1):
            notice = apps.get_model("contracts", "Notice").objects.create(
                number=f"TERMS-{code}",
                version=version,
                title=f"Listing rules: {product.name}",
                title_pt=f"Regras de listagem: {product.name}",
                title_es=f"Reglas de listado: {product.name}",
                text="The portal's reading of OMIP's contract terms. This is not an OMIP notice.",
                text_pt="A leitura que o portal faz das cláusulas contratuais do OMIP. Não é um aviso do OMIP.",
                text_es="La lectura que hace el portal de las cláusulas contractuales de OMIP. No es un aviso de OMIP.",
                in_force_from=day,
                published_at=datetime.combine(day, time(), UTC),
                published_by="mibel-portal",
            )
            apps.get_model("contracts", "ListingRule").objects.create(notice=notice, product=product, **rule)


class Migration(migrations.Migration):
    dependencies = [("contracts", "0001_initial"), ("foundation", "0002_stamps")]
    operations = [migrations.RunPython(add_products)]
