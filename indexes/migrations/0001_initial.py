import django.db.models.deletion
from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("foundation", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="PendingDay",
            fields=[
                ("day", models.DateField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name="Publication",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(verbose_name="Revision")),
                ("current", models.BooleanField(default=True, verbose_name="Current")),
                ("index", models.CharField(max_length=16, verbose_name="Index")),
                ("day", models.DateField(verbose_name="Date")),
                ("value", foundation.fields.ScaledField(places=3, verbose_name="Value")),
                ("method", models.CharField(max_length=12, verbose_name="Method")),
                ("detail", models.CharField(blank=True, max_length=16, verbose_name="detail")),
                ("reason", models.TextField(blank=True, verbose_name="Reason")),
                ("inputs", models.JSONField(default=list, verbose_name="Prices used")),
                ("published_at", models.DateTimeField(verbose_name="Published")),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="foundation.source",
                        verbose_name="File",
                    ),
                ),
            ],
            options={
                "verbose_name": "index publication",
                "verbose_name_plural": "index publications",
            },
        ),
        migrations.CreateModel(
            name="Challenge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("value", foundation.fields.ScaledField(places=3)),
                ("is_open", models.BooleanField(default=True)),
                (
                    "publication",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="indexes.publication"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SpotCurve",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(verbose_name="Revision")),
                ("current", models.BooleanField(default=True, verbose_name="Current")),
                ("zone", models.CharField(max_length=10, verbose_name="Zone")),
                ("day", models.DateField(verbose_name="Date")),
                ("minutes", models.PositiveSmallIntegerField(verbose_name="Minutes a period")),
                ("prices", models.JSONField(verbose_name="Prices, in thousandths")),
                ("complete", models.BooleanField(verbose_name="Complete")),
                ("first_hand", models.BooleanField(verbose_name="From the publisher")),
                ("publisher_revision", models.PositiveIntegerField(default=0, verbose_name="The publisher's revision")),
                (
                    "backup_method",
                    models.CharField(blank=True, db_default="", max_length=16, verbose_name="Backup method"),
                ),
                ("reason", models.TextField(blank=True, db_default="", verbose_name="Reason")),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="foundation.source",
                        verbose_name="File",
                    ),
                ),
            ],
            options={
                "verbose_name": "day of spot prices",
                "verbose_name_plural": "spot prices",
            },
        ),
        migrations.CreateModel(
            name="ClosedGasDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("basis", models.CharField(max_length=10)),
                ("reason", models.TextField(blank=True)),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.PROTECT, to="foundation.source"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("day", "basis"), name="a_gas_day_closes_once")],
            },
        ),
        migrations.CreateModel(
            name="GasQuote",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(verbose_name="Revision")),
                ("current", models.BooleanField(default=True, verbose_name="Current")),
                ("hub", models.CharField(max_length=3, verbose_name="Hub")),
                ("basis", models.CharField(max_length=10, verbose_name="Basis")),
                ("trade_date", models.DateField(verbose_name="Trade date")),
                ("first_delivery_day", models.DateField(verbose_name="First delivery day")),
                ("last_delivery_day", models.DateField(verbose_name="Last delivery day")),
                ("price", foundation.fields.ScaledField(places=3, verbose_name="Price")),
                ("first_hand", models.BooleanField(verbose_name="From the publisher")),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="foundation.source",
                        verbose_name="File",
                    ),
                ),
            ],
            options={
                "verbose_name": "gas quote",
                "verbose_name_plural": "gas quotes",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("first_delivery_day", "last_delivery_day", "trade_date", "hub", "basis", "revision"),
                        name="one_quote_a_revision",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="publication",
            constraint=models.UniqueConstraint(fields=("index", "day", "revision"), name="one_value_a_revision"),
        ),
        migrations.AddConstraint(
            model_name="spotcurve",
            constraint=models.UniqueConstraint(fields=("day", "zone", "revision"), name="one_curve_a_revision"),
        ),
    ]
