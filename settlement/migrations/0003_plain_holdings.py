from django.db import migrations


def store_uncompressed(apps, schema_editor):
    # Compressing each day's positions took PostgreSQL longer than storing the ledger.
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("ALTER TABLE settlement_holding ALTER COLUMN positions SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = (("settlement", "0002_add_only"),)
    operations = (migrations.RunPython(store_uncompressed),)
