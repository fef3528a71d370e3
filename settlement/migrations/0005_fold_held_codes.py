"""Folds the codes and ids that are held. Two codes that fold alike are both kept, and the operator is told."""

import sys

from django.db import migrations

from settlement.migrations import _triggers
from settlement.rules.codes import fold_code, plain_id


def fold_codes(apps, schema_editor):
    for name in ("Member", "Account"):
        model, taken = apps.get_model("settlement", name), {}
        for pk, code in model.objects.order_by("pk").values_list("pk", "code"):
            first = taken.setdefault(fold_code(code), code)
            if first is code:
                model.objects.filter(pk=pk).update(folded=fold_code(code))
                continue
            text = f"The {name.lower()} codes {first} and {code} pass for one. Both are kept; rename one in the admin."
            apps.get_model("foundation", "AuditEntry").objects.create(actor="upgrade", action="twin-codes", detail=text)
            print(f"\n  {text}", file=sys.stderr)


def store_plain_ids(apps, schema_editor):
    ids = apps.get_model("settlement", "Trade").objects.values_list("pk", "trade_id").iterator()
    changes = [(plain_id(trade_id), pk) for pk, trade_id in ids if plain_id(trade_id) != trade_id]
    _triggers.drop(schema_editor, "settlement_trade")
    with schema_editor.connection.cursor() as cursor:
        cursor.executemany("UPDATE settlement_trade SET plain_id = %s WHERE id = %s", changes)
    _triggers.create(schema_editor, "settlement_trade")


class Migration(migrations.Migration):
    dependencies = [("settlement", "0004_codes_and_ids")]
    operations = [migrations.RunPython(store_plain_ids), migrations.RunPython(fold_codes)]
