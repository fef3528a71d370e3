"""Links the trades that version 1.1 amended to their new versions, so that cancelling their import takes those too."""

from datetime import timedelta

from django.db import migrations

# An amendment cancelled one trade and registered another in one transaction.
_ONE_TRANSACTION = timedelta(seconds=5)


def _is_same_deal(old, new):
    same_sides = (old.buyer_id, old.seller_id) == (new.buyer_id, new.seller_id)
    return old.trade_id == new.trade_id or (same_sides and old.contract_id == new.contract_id)


def link_amendments(apps, schema_editor):
    amendments, trades, cancellations = (
        apps.get_model("settlement", name).objects for name in ("Amendment", "Trade", "Cancellation")
    )
    sources = apps.get_model("foundation", "Source").objects.filter(name="registration", sha256="")
    typed = {}
    for trade in trades.filter(source__in=sources).select_related("source").order_by("pk"):
        typed.setdefault(trade.source_id, trade)
    for new in typed.values():
        typed_at = new.source.created_at
        just_before = cancellations.filter(
            with_import=False, actor=new.source.actor, at__range=(typed_at - _ONE_TRANSACTION, typed_at)
        )
        last = just_before.select_related("trade").order_by("pk").last()
        if last is None or last.trade_id >= new.pk:
            continue
        legs = trades.filter(trade_id=last.trade.trade_id, source=last.trade.source_id, line=last.trade.line)
        old = legs.earliest("pk")
        if _is_same_deal(old, new):
            amendments.get_or_create(old=old, defaults={"new": new})


class Migration(migrations.Migration):
    dependencies = [("settlement", "0010_running_sheets")]
    operations = [migrations.RunPython(link_amendments, migrations.RunPython.noop)]
