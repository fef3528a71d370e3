"""The files that a statement can be written as, besides the flat export."""

from settlement.documents.content import Document
from settlement.documents.workbook import workbook
from tabular import writing

CONTENT_TYPES = {"pdf": "application/pdf", "workbook": writing.CONTENT_TYPES["xlsx"]}
ENDINGS = {"pdf": "pdf", "workbook": "xlsx"}


def as_file(document: Document, file_format: str, *, annex: bool = False) -> bytes:
    """Returns the document as a PDF or a workbook. A workbook always holds the annex."""
    if file_format == "workbook":
        return workbook(document)
    from settlement.documents.pdf import pdf

    return pdf(document, annex=annex)
