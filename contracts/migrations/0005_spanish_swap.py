"""Spain's swap. An operator's own product with its code is left as it is."""

from datetime import UTC, date, datetime, time
from decimal import Decimal
from uuid import uuid4

from django.db import migrations

CODE, NAME = "SWB", "SPEL Base Swap"
RULE = {
    "days": True,
    "weekends": 1,
    "months": 6,
    "quarters": 7,
    "weekends_open_early": True,
    "closes_before_eve": True,
}
# As the Spanish base future: the day each version came into force, its open years and its open weeks.
VERSIONS = [
    (date(2015, 9, 29), 3, 3),
    (date(2016, 5, 13), 4, 3),
    (date(2018, 9, 4), 5, 3),
    (date(2019, 1, 8), 7, 3),
    (date(2020, 6, 24), 10, 3),
    (date(2021, 4, 19), 10, 4),
]


def free_number(notices):
    number, attempt = f"TERMS-{CODE}", 1
    while notices.filter(number=number).exists():
        attempt += 1
        number = f"TERMS-{CODE}-{attempt}"
    return number


def add_swap(apps, schema_editor):
    products = apps.get_model("contracts", "Product").objects
    notices = apps.get_model("contracts", "Notice").objects
    rules = apps.get_model("contracts", "ListingRule").objects
    if products.filter(code=CODE).exists():
        return
    product = products.create(
        code=CODE,
        name=NAME,
        kind="swap",
        size=1,
        profile="base",
        index="SPEL-BASE",
        priced_as_id="FTB",
        tick=Decimal("0.01"),
    )
    number = free_number(notices)
    for version, (day, years, weeks) in enumerate(VERSIONS, 1):
        notice = notices.create(
            number=number,
            version=version,
            title=f"Listing rules: {NAME}",
            title_pt="Regras de listagem: Swap SPEL Base",
            title_es="Reglas de listado: Swap SPEL Base",
            text="Assumed from the Spanish base future's, and from what OMIP lists. This is not an OMIP notice.",
            text_pt="Presumidas a partir das do futuro base espanhol e do que o OMIP lista. Não é um aviso do OMIP.",
            text_es="Supuestas a partir de las del futuro base español y de lo que OMIP lista. No es un aviso de OMIP.",
            in_force_from=day,
            published_at=datetime.combine(day, time(), UTC),
            published_by="mibel-portal",
        )
        rules.create(notice=notice, product=product, years=years, weeks=weeks, **RULE)
    for stamp in ("market", "public", "rules"):
        apps.get_model("foundation", "Stamp").objects.filter(name=stamp).update(token=uuid4().hex)


class Migration(migrations.Migration):
    dependencies = [("contracts", "0004_more_products")]
    operations = [migrations.RunPython(add_swap)]
