"""The report of a station: its verdict, findings, pages and method."""
