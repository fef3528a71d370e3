from uuid import uuid4

from django.db import migrations


def add_stamps(apps, schema_editor):
    for name in ("market", "rules"):
        apps.get_model("foundation", "Stamp").objects.create(name=name, token=uuid4().hex)


class Migration(migrations.Migration):
    dependencies = [("foundation", "0001_initial")]
    operations = [migrations.RunPython(add_stamps)]
