import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("settlement", "0009_daily_summary"),
    ]

    operations = [
        migrations.CreateModel(
            name="Profile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60)),
                ("zone", models.CharField(max_length=10)),
                ("typical_year", models.JSONField(default=list)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="profiles", to="settlement.account"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ProfileDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
                ("hours", models.JSONField()),
                ("total", models.BigIntegerField(null=True)),
                (
                    "profile",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="days", to="risk.profile"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="profile",
            constraint=models.UniqueConstraint(fields=("account", "name"), name="one_profile_of_a_name"),
        ),
        migrations.AddConstraint(
            model_name="profileday",
            constraint=models.UniqueConstraint(fields=("profile", "day"), name="one_row_a_profile_day"),
        ),
    ]
