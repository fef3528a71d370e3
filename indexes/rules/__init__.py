"""Notice 06/2006 as pure functions. Paragraph numbers are the notice's."""
