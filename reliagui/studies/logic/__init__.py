"""Block diagrams and fault trees. The modules directly in this package serve both."""
