"""What a firm sets for its own accounts system."""

from django.db import models

from settlement.models.trades import Member

LEDGER_CODE_LENGTH = 40


class LedgerCode(models.Model):
    """The number under which a member's accounts system keeps one purpose of the journal."""

    member = models.ForeignKey(Member, models.CASCADE, db_index=False, related_name="+")
    # A value of `settlement.rules.journal.Purpose`.
    purpose = models.CharField(max_length=20)
    code = models.CharField(max_length=LEDGER_CODE_LENGTH)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["member", "purpose"], name="one_ledger_code_a_purpose"),)
