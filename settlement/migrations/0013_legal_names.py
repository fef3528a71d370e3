from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0012_unmarked_days"),
    ]

    operations = [
        migrations.AddField(
            model_name="member",
            name="legal_name",
            field=models.CharField(
                blank=True, help_text="Optional. Statements show it.", max_length=200, verbose_name="legal name"
            ),
        ),
        migrations.AddField(
            model_name="member",
            name="tax_id",
            field=models.CharField(
                blank=True, help_text="Optional. Statements show it.", max_length=32, verbose_name="tax id"
            ),
        ),
    ]
