"""Any state diagram with constant rates."""
