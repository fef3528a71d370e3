from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0008_booked_as"),
    ]

    operations = [
        migrations.AddField(
            model_name="membership",
            name="summarised_through",
            field=models.DateField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="membership",
            name="summary_language",
            field=models.CharField(blank=True, editable=False, max_length=8),
        ),
    ]
