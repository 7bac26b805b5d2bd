"""What every part of the window is built from: small widgets, dialogs, the theme and the clipboard."""
