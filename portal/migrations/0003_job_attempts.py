from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0002_uploads"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="attempts",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AlterField(
            model_name="job",
            name="cards",
            field=models.JSONField(default=list, encoder=foundation.fields.StorableEncoder),
        ),
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[
                    ("preview", "Preview of an upload"),
                    ("import", "Import"),
                    ("fetch", "Download"),
                    ("settle", "Settlement"),
                    ("reconcile", "Reconciliation"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="options",
            field=models.JSONField(default=dict, encoder=foundation.fields.StorableEncoder),
        ),
        migrations.AlterField(
            model_name="job",
            name="report",
            field=models.JSONField(default=list, encoder=foundation.fields.StorableEncoder),
        ),
        migrations.AlterField(
            model_name="keptroles",
            name="roles",
            field=models.JSONField(encoder=foundation.fields.StorableEncoder),
        ),
        migrations.AlterField(
            model_name="upload",
            name="choices",
            field=models.JSONField(default=dict, encoder=foundation.fields.StorableEncoder),
        ),
    ]
