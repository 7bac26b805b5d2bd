"""Tables as people really save them: one reader behind import, paste and the command line."""
