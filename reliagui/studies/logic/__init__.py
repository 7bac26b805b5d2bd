"""What block diagrams and fault trees share: laws, outlines, importance, cut sets and editing."""
