"""A statement as a document: the same parts on the page, in the PDF and in the workbook."""
