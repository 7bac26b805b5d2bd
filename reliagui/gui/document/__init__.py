"""The open file: undo, the case in view, recovery and the background runner."""
