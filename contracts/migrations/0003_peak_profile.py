from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("contracts", "0002_products"),
    ]

    operations = [
        migrations.AlterField(
            model_name="product",
            name="profile",
            field=models.CharField(
                choices=[
                    ("base", "MW in every hour"),
                    ("peak", "MW from 08:00 to 20:00, Monday to Friday"),
                    ("solar", "MW times the solar profile"),
                    ("gas", "MWh a gas day"),
                ],
                max_length=8,
                verbose_name="unit of size",
            ),
        ),
    ]
