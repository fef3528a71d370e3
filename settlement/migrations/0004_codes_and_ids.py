from django.db import migrations, models

import settlement.models.trades


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_products"),
        ("foundation", "0002_stamps"),
        ("settlement", "0003_plain_holdings"),
    ]

    operations = [
        migrations.AddField(
            model_name="account",
            name="folded",
            field=settlement.models.trades.FoldedCode(editable=False, null=True, unique=True),
        ),
        migrations.AddField(
            model_name="member",
            name="folded",
            field=settlement.models.trades.FoldedCode(editable=False, null=True, unique=True),
        ),
        migrations.AddField(
            model_name="trade",
            name="plain_id",
            field=models.CharField(editable=False, max_length=64, null=True),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("plain_id__isnull", False)), fields=["plain_id"], name="trade_by_plain_id"
            ),
        ),
    ]
