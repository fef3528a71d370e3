from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("settlement", "0007_own_books"),
    ]

    operations = [
        migrations.AddField(
            model_name="trade",
            name="booked_as",
            field=models.CharField(editable=False, max_length=32, null=True),
        ),
    ]
