"""The lines of an exported workbook by which its inputs are found again.

In the first column, a case's inputs begin with OPENING and its heading, and end with CLOSING. Between them, TABLE and a
title stand over each table, or beside the name of the sheet that it is on.
"""

OPENING = "Inputs of "
TABLE = "Input: "
CLOSING = "Open this workbook in ReliaGUI to solve the case again, with any changes that you make to these inputs."
