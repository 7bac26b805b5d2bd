"""Reads whole cases back from a workbook that ReliaGUI exported."""
