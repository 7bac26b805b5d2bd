"""What the pictures of block diagrams and of fault trees share."""
