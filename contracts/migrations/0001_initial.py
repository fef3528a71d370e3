import datetime
from decimal import Decimal

import django.core.validators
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
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.CharField(
                        max_length=40,
                        validators=[django.core.validators.RegexValidator("^\\w[\\w./-]*\\Z")],
                        verbose_name="number",
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="version")),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                ("text", models.TextField(blank=True, help_text="Markdown.", verbose_name="text")),
                ("title_pt", models.CharField(blank=True, max_length=200, verbose_name="title in Portuguese")),
                ("text_pt", models.TextField(blank=True, verbose_name="text in Portuguese")),
                ("title_es", models.CharField(blank=True, max_length=200, verbose_name="title in Spanish")),
                ("text_es", models.TextField(blank=True, verbose_name="text in Spanish")),
                ("change", models.CharField(blank=True, max_length=300, verbose_name="what this version changes")),
                (
                    "in_force_from",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1998, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2089, 12, 31)),
                        ],
                        verbose_name="in force from",
                    ),
                ),
                (
                    "in_force_until",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1998, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2089, 12, 31)),
                        ],
                        verbose_name="in force until",
                    ),
                ),
                ("published_at", models.DateTimeField(editable=False, null=True, verbose_name="published")),
                (
                    "published_by",
                    models.CharField(blank=True, editable=False, max_length=150, verbose_name="published by"),
                ),
                ("session_opens", models.TimeField(blank=True, null=True, verbose_name="trading opens (Madrid time)")),
                (
                    "session_closes",
                    models.TimeField(blank=True, null=True, verbose_name="trading closes (Madrid time)"),
                ),
                (
                    "swap_payment_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="1 is the first trading day of the month after delivery.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(15),
                        ],
                        verbose_name="swap payment day",
                    ),
                ),
                (
                    "gas_basis",
                    models.CharField(
                        blank=True,
                        choices=[("reference", "Reference price"), ("last", "Last price")],
                        max_length=10,
                        verbose_name="PVB-ES basis",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice",
                "verbose_name_plural": "notices",
                "constraints": [models.UniqueConstraint(fields=("number", "version"), name="one_notice_a_version")],
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("content", models.BinaryField()),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="attachments", to="contracts.notice"
                    ),
                ),
            ],
            options={
                "verbose_name": "attachment",
                "verbose_name_plural": "attachments",
            },
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                (
                    "code",
                    models.CharField(
                        max_length=8,
                        primary_key=True,
                        serialize=False,
                        validators=[django.core.validators.RegexValidator("^[A-Z]{2,8}\\Z")],
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=80, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[("future", "Future"), ("swap", "Swap")], max_length=8, verbose_name="kind"
                    ),
                ),
                (
                    "size",
                    foundation.fields.ScaledField(
                        places=2,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.01")),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="size",
                    ),
                ),
                (
                    "profile",
                    models.CharField(
                        choices=[
                            ("base", "MW in every hour"),
                            ("solar", "MW times the solar profile"),
                            ("gas", "MWh a gas day"),
                        ],
                        max_length=8,
                        verbose_name="unit of size",
                    ),
                ),
                ("index", models.CharField(max_length=16, verbose_name="index")),
                (
                    "tick",
                    foundation.fields.ScaledField(
                        places=3,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="bilateral tick",
                    ),
                ),
                (
                    "screen_tick",
                    foundation.fields.ScaledField(
                        blank=True,
                        help_text="Empty if the product only trades bilaterally.",
                        null=True,
                        places=3,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="screen tick",
                    ),
                ),
                (
                    "screen_minimum_lot",
                    models.PositiveIntegerField(
                        default=1,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="screen minimum lot",
                    ),
                ),
                (
                    "screen_volume_step",
                    models.PositiveIntegerField(
                        default=1,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="screen volume step",
                    ),
                ),
                (
                    "priced_as",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.product",
                        verbose_name="takes the settlement prices of",
                    ),
                ),
            ],
            options={
                "verbose_name": "product",
                "verbose_name_plural": "products",
                "ordering": ("code",),
            },
        ),
        migrations.CreateModel(
            name="ListedContract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=32, unique=True)),
                ("last_delivery_day", models.DateField(db_index=True)),
                ("product", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="contracts.product")),
            ],
        ),
        migrations.CreateModel(
            name="MarginRange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("index", models.CharField(max_length=16, verbose_name="index")),
                (
                    "price_range",
                    foundation.fields.ScaledField(
                        places=3,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="price range (€/MWh)",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="margin_ranges", to="contracts.notice"
                    ),
                ),
            ],
            options={
                "verbose_name": "margin range",
                "verbose_name_plural": "margin ranges",
                "constraints": [models.UniqueConstraint(fields=("notice", "index"), name="one_range_an_index")],
            },
        ),
        migrations.CreateModel(
            name="CalendarDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "day",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(datetime.date(1998, 1, 1)),
                            django.core.validators.MaxValueValidator(datetime.date(2089, 12, 31)),
                        ],
                        verbose_name="day",
                    ),
                ),
                ("is_open", models.BooleanField(default=False, verbose_name="open for trading")),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="days", to="contracts.notice"
                    ),
                ),
            ],
            options={
                "verbose_name": "closed or opened day",
                "verbose_name_plural": "closed or opened days",
                "constraints": [models.UniqueConstraint(fields=("notice", "day"), name="one_state_a_day")],
            },
        ),
        migrations.CreateModel(
            name="PriceLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "tenor",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("day", "Day"),
                            ("weekend", "Weekend"),
                            ("week", "Week"),
                            ("weekdays", "Weekdays"),
                            ("bom", "Balance of month"),
                            ("month", "Month"),
                            ("quarter", "Quarter"),
                            ("season", "Gas season"),
                            ("year", "Year"),
                        ],
                        help_text="Empty for every tenor.",
                        max_length=10,
                        verbose_name="tenor",
                    ),
                ),
                (
                    "largest_move",
                    foundation.fields.ScaledField(
                        places=3,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(20000),
                        ],
                        verbose_name="largest move (€/MWh)",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="limits", to="contracts.notice"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="contracts.product", verbose_name="product"
                    ),
                ),
            ],
            options={
                "verbose_name": "price limit",
                "verbose_name_plural": "price limits",
                "constraints": [
                    models.UniqueConstraint(fields=("notice", "product", "tenor"), name="one_limit_a_tenor")
                ],
            },
        ),
        migrations.CreateModel(
            name="ListingRule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("days", models.BooleanField(default=False, verbose_name="days")),
                (
                    "weekends",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(26)], verbose_name="weekends"
                    ),
                ),
                (
                    "weeks",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(26)], verbose_name="weeks"
                    ),
                ),
                (
                    "weekdays",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(26)], verbose_name="weekdays"
                    ),
                ),
                ("bom", models.BooleanField(default=False, verbose_name="balance of month")),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(36)], verbose_name="months"
                    ),
                ),
                (
                    "quarters",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(20)], verbose_name="quarters"
                    ),
                ),
                (
                    "seasons",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(10)], verbose_name="gas seasons"
                    ),
                ),
                (
                    "years",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(15)], verbose_name="years"
                    ),
                ),
                (
                    "weekends_open_early",
                    models.BooleanField(
                        default=False, verbose_name="weekends open on the last session of the week before"
                    ),
                ),
                (
                    "closes_before_eve",
                    models.BooleanField(
                        default=False,
                        verbose_name="weeks, quarters and years close before the day before the eve of delivery",
                    ),
                ),
                (
                    "notice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="listing_rules", to="contracts.notice"
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="contracts.product", verbose_name="product"
                    ),
                ),
            ],
            options={
                "verbose_name": "listing rule",
                "verbose_name_plural": "listing rules",
                "constraints": [models.UniqueConstraint(fields=("notice", "product"), name="one_rule_a_product")],
            },
        ),
        migrations.CreateModel(
            name="SettlementPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.PositiveIntegerField(verbose_name="Revision")),
                ("current", models.BooleanField(default=True, verbose_name="Current")),
                ("day", models.DateField(verbose_name="Date")),
                ("price", foundation.fields.ScaledField(places=3, verbose_name="Price")),
                ("given_as_twin", models.BooleanField(default=False, verbose_name="Given under a swap's name")),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="contracts.listedcontract",
                        verbose_name="Contract",
                    ),
                ),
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
                "verbose_name": "settlement price",
                "verbose_name_plural": "settlement prices",
                "indexes": [models.Index(fields=["contract", "day"], name="price_by_contract")],
                "constraints": [
                    models.UniqueConstraint(fields=("day", "contract", "revision"), name="one_price_a_revision")
                ],
            },
        ),
    ]
