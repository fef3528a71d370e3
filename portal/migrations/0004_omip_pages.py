"""OMIP's results pages: the tick that turns them on, those that are held, and downloads that can be stopped."""

from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0003_job_attempts"),
    ]

    operations = [
        migrations.CreateModel(
            name="ChosenSource",
            fields=[
                ("source", models.CharField(max_length=20, primary_key=True, serialize=False)),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="must_stop",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="job",
            name="state",
            field=models.CharField(
                choices=[
                    ("queued", "Waiting for a worker"),
                    ("running", "Running"),
                    ("done", "Done"),
                    ("failed", "Needs attention"),
                    ("stopped", "Stopped"),
                ],
                default="queued",
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="OmipPage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("product", models.CharField(max_length=8)),
                ("day", models.DateField()),
                ("sha256", models.CharField(max_length=64)),
                ("waiting_rows", models.JSONField(encoder=foundation.fields.StorableEncoder, null=True)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("product", "day"), name="one_page_a_product_and_day")],
            },
        ),
    ]
