"""The clearing house's account, and the triggers that keep history from being changed.

SQLite drops a table's triggers when a migration rebuilds it: such a migration must make them again.
"""

from django.db import migrations

TABLES = ("settlement_ledgerline", "settlement_payment", "settlement_trade", "settlement_cancellation")
MESSAGE = "history is only added to: book a correction instead"


def add_clearing_house(apps, schema_editor):
    apps.get_model("settlement", "Account").objects.create(code="CCP")


def add_triggers(apps, schema_editor):
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END $$"
        )
        for table in TABLES:
            schema_editor.execute(
                f"CREATE TRIGGER {table}_add_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
            )
    else:
        for table in TABLES:
            for action in ("update", "delete"):
                schema_editor.execute(
                    f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
                )


class Migration(migrations.Migration):
    dependencies = [("settlement", "0001_initial")]
    operations = [migrations.RunPython(add_triggers), migrations.RunPython(add_clearing_house)]
