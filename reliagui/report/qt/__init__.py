"""The renderers that need Qt: diagram painting and the PDF writer."""
