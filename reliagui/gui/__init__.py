"""The desktop window. It edits a study file and shows the reports of its cases, and it computes nothing itself."""
