from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0005_messages_as_data"),
    ]

    operations = [
        migrations.AddField(
            model_name="keptroles",
            name="words",
            field=models.JSONField(default=dict, encoder=foundation.fields.StorableEncoder),
        ),
    ]
