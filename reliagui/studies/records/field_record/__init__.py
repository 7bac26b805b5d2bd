"""What a record of correct, false and refused actions says."""
