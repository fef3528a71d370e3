"""A settlement price can be withdrawn, and a file of them undone."""

import django.db.models.deletion
from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0005_spanish_swap"),
        ("foundation", "0002_stamps"),
    ]

    operations = [
        migrations.CreateModel(
            name="UndoneImport",
            fields=[
                (
                    "file",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="foundation.source",
                    ),
                ),
                ("reason", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="settlementprice",
            name="reason",
            field=models.TextField(blank=True, db_default="", verbose_name="Reason"),
        ),
        migrations.AlterField(
            model_name="settlementprice",
            name="price",
            field=foundation.fields.ScaledField(null=True, places=3, verbose_name="Price"),
        ),
        migrations.AddConstraint(
            model_name="settlementprice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("price__isnull", False),
                    models.Q(("revision__gt", 1), models.Q(("reason", ""), _negated=True)),
                    _connector="OR",
                ),
                name="withdrawal_follows_a_price",
            ),
        ),
        migrations.AddField(
            model_name="undoneimport",
            name="undoing",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="foundation.source"
            ),
        ),
    ]
