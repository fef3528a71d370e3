"""Stores how many trades each source brought, and the first day on which each contract has a live trade."""

import django.db.models.deletion
from django.db import migrations, models

_COUNT_BY_SOURCE = """
    INSERT INTO settlement_sourcetotal (source_id, legs, cancelled, first_pk, last_pk)
    SELECT t.source_id, COUNT(*), COUNT(c.id), MIN(t.id), MAX(t.id)
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id
    GROUP BY t.source_id
"""
_FIND_FIRST_DAYS = """
    INSERT INTO settlement_tradedcontract (contract_id, first_day)
    SELECT t.contract_id, MIN(t.trade_date)
    FROM settlement_trade t LEFT JOIN settlement_cancellation c ON c.trade_id = t.id
    WHERE c.id IS NULL
    GROUP BY t.contract_id
"""


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0006_withdrawals"),
        ("foundation", "0002_stamps"),
        ("settlement", "0014_ledger_codes"),
    ]

    operations = [
        migrations.CreateModel(
            name="SourceTotal",
            fields=[
                (
                    "source",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="trade_total",
                        serialize=False,
                        to="foundation.source",
                    ),
                ),
                ("legs", models.IntegerField()),
                ("cancelled", models.IntegerField(default=0)),
                ("first_pk", models.BigIntegerField()),
                ("last_pk", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="TradedContract",
            fields=[
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="traded",
                        serialize=False,
                        to="contracts.listedcontract",
                    ),
                ),
                ("first_day", models.DateField()),
            ],
        ),
        migrations.RunSQL([_COUNT_BY_SOURCE, _FIND_FIRST_DAYS], migrations.RunSQL.noop),
    ]
