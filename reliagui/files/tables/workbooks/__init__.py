"""Excel and OpenDocument workbooks.

These readers tell a percent cell, an error and a formula with no value from a plain cell. Without that, 4 % under the
heading "FOR (%)" would be read as 0.04 %, and #DIV/0! as empty.
"""
