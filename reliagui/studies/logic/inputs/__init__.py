"""The inputs that block diagrams and fault trees share: parts, their maintenance, and the outline of a case."""
