from django.db import migrations, models

import foundation.fields


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0004_omip_pages"),
    ]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="cards",
            field=models.JSONField(
                decoder=foundation.fields.MessageDecoder, default=list, encoder=foundation.fields.MessageEncoder
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="report",
            field=models.JSONField(
                decoder=foundation.fields.MessageDecoder, default=list, encoder=foundation.fields.MessageEncoder
            ),
        ),
    ]
