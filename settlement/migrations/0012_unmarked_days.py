import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0004_more_products"),
        ("settlement", "0011_earlier_amendments"),
    ]

    operations = [
        # Django would rebuild the table on SQLite, and the ledger's trigger, which reads it, does not allow that.
        migrations.RunSQL(
            "ALTER TABLE settlement_run ADD COLUMN marking_mark bigint NOT NULL DEFAULT 0",
            "ALTER TABLE settlement_run DROP COLUMN marking_mark",
            state_operations=[
                migrations.AddField("run", "marking_mark", models.BigIntegerField(db_default=0, default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Marking",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("is_marked", models.BooleanField()),
                ("actor", models.CharField(max_length=150)),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="contracts.product",
                    ),
                ),
            ],
        ),
    ]
