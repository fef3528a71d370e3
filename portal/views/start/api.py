"""The names under which version 1.1.0 offered the route of needed prices."""

from pagekit.api_tables import OperatorTableList, view_of
from settlement.data_tables import NEEDED

# Kept for the promise to programs written against version 1.1.
NeededPrices = view_of(NEEDED, OperatorTableList)
NeededQuery = NeededPrices.query_class
NeededRange = NeededPrices.serializer_class
