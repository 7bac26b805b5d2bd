"""The findings, key figures and pages that the reports of block diagrams and of fault trees share."""
