import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0004_more_products"),
        ("foundation", "0002_stamps"),
        ("settlement", "0009_daily_summary"),
    ]

    operations = [
        migrations.CreateModel(
            name="Alias",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("row_id", models.CharField(max_length=64)),
                ("time", models.CharField(blank=True, max_length=8)),
            ],
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.CreateModel(
            name="MemberChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("actor", models.CharField(max_length=150)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("first_day", models.DateField()),
                ("booked", models.IntegerField()),
                ("cancelled", models.IntegerField()),
                ("trade_ids", models.JSONField()),
                ("amount", foundation.fields.ScaledField(null=True, places=4)),
                ("unrealised", foundation.fields.ScaledField(null=True, places=4)),
            ],
        ),
        migrations.AddField(
            model_name="trade",
            name="time",
            field=models.CharField(editable=False, max_length=8, null=True),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("mode", "opening")), fields=["trade_date"], name="opening_positions"
            ),
        ),
        migrations.AddField(
            model_name="alias",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.trade"
            ),
        ),
        migrations.AddField(
            model_name="amendment",
            name="new",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.trade"
            ),
        ),
        migrations.AddField(
            model_name="amendment",
            name="old",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="settlement.trade"
            ),
        ),
        migrations.AddField(
            model_name="memberchange",
            name="member",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="settlement.member"
            ),
        ),
    ]
