"""Indexes of the settlement prices that stand."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0006_withdrawals"),
        ("foundation", "0002_stamps"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="settlementprice",
            index=models.Index(
                condition=models.Q(("current", True), ("price__isnull", False)),
                fields=["contract", "day", "price"],
                name="standing_price_by_contract",
            ),
        ),
        migrations.AddIndex(
            model_name="settlementprice",
            index=models.Index(
                condition=models.Q(("current", True), ("price__isnull", False)),
                fields=["day", "contract", "price", "revision"],
                name="standing_price_by_day",
            ),
        ),
    ]
