"""Each module of this package writes one kind of report: its first page, and its part for the analyst."""
