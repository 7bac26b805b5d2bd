"""What the block-diagram and fault-tree editors share."""
