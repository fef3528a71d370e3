"""Ten lots of a swap, one MW, bought at 60 against an index of 61 earn 24 euros a day."""

from django.core import mail

from settlement.models import Membership
from settlement.operations.summaries import send_summaries
from tests.support.market import TRADES, VALUES, load, settle_to, table


def test_a_summary_that_could_not_be_mailed_is_part_of_the_next(member, monkeypatch):
    def fail(*_arguments):
        raise OSError("The mail server is down")

    load(table(TRADES, "T1,2025-12-29,SPB M Jan-26,A,B,10,60,"))
    load(table(VALUES, *(f"2026-01-0{day},PTEL-BASE,61" for day in range(1, 9))))
    member("A")
    Membership.objects.update(summary_language="en")
    for day, is_down in (("2026-01-06", False), ("2026-01-07", True), ("2026-01-08", False)):
        settle_to(day)
        with monkeypatch.context() as patch:
            if is_down:
                patch.setattr("settlement.operations.summaries.send_mail", fail)
            send_summaries()
    assert [sent.subject.partition("result of ")[2] for sent in mail.outbox] == [
        "2026-01-06: 24.00 €",
        "2026-01-07 \u2013 2026-01-08: 48.00 €",
    ]
