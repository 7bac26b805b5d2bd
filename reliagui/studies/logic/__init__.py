"""Block diagrams and fault trees. Each has its own package, and all the other modules here serve both."""
