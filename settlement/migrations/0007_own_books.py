"""Ids that are unique within an account, imports cancelled whole, and users who keep their member's book."""

from django.db import migrations, models

from settlement.migrations import _triggers


def restore_triggers(apps, schema_editor):
    for table in ("settlement_trade", "settlement_cancellation"):
        _triggers.drop(schema_editor, table)
        _triggers.create(schema_editor, table)


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_products"),
        ("foundation", "0002_stamps"),
        ("settlement", "0006_discard_open_runs"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="trade",
            name="one_trade_an_id",
        ),
        migrations.AddField(
            model_name="cancellation",
            name="with_import",
            field=models.BooleanField(db_default=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="may_trade",
            field=models.BooleanField(default=False, verbose_name="may enter the member's trades"),
        ),
        migrations.AddField(
            model_name="trade",
            name="is_one_sided",
            field=models.BooleanField(db_default=False, editable=False),
        ),
        migrations.AddField(
            model_name="trade",
            name="serial",
            field=models.IntegerField(db_default=0, editable=False),
        ),
        migrations.AlterField(
            model_name="trade",
            name="mode",
            field=models.CharField(
                choices=[
                    ("bilateral", "Bilateral"),
                    ("continuous", "Continuous"),
                    ("auction", "Auction"),
                    ("opening", "Opening position"),
                ],
                max_length=10,
                verbose_name="Mode",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(fields=("trade_id", "serial"), name="one_trade_a_serial"),
        ),
        migrations.RunPython(restore_triggers),
    ]
