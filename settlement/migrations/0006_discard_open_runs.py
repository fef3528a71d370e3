"""The lines of a run that never completed were never shown, and may be deleted so that its day can open again."""

from django.db import migrations

from settlement.migrations import _triggers

TABLE = "settlement_ledgerline"
IS_FINAL = "NOT EXISTS (SELECT 1 FROM settlement_run WHERE id = OLD.run_id AND completed_at IS NULL)"


def allow_discarding(apps, schema_editor):
    _triggers.drop(schema_editor, TABLE)
    _triggers.create(schema_editor, TABLE, ["update"])
    start = f"CREATE TRIGGER {TABLE}_no_delete BEFORE DELETE ON {TABLE} FOR EACH ROW"
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute(
            f"CREATE FUNCTION refuse_final_line() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {IS_FINAL} THEN "
            f"RAISE integrity_constraint_violation USING MESSAGE = '{_triggers.MESSAGE}'; END IF; RETURN OLD; END $$"
        )
        schema_editor.execute(f"{start} EXECUTE FUNCTION refuse_final_line()")
    else:
        schema_editor.execute(f"{start} WHEN {IS_FINAL} BEGIN SELECT RAISE(ABORT, '{_triggers.MESSAGE}'); END")


class Migration(migrations.Migration):
    dependencies = [("settlement", "0005_fold_held_codes")]
    operations = [migrations.RunPython(allow_discarding)]
