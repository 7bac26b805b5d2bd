"""The main window, its tabs, menus and commands."""
