"""The texts in an exported workbook by which the importer finds the inputs again.

In the first column, the inputs of a case begin with OPENING and the case's heading, and end with CLOSING. Between them,
TABLE and a title stand over each table, or beside the name of the sheet that holds it. The notes on the case follow
after NOTES. These texts are a file format: workbooks that users already have must still open.
"""

OPENING = "Inputs of "
TABLE = "Input: "
CLOSING = "Open this workbook in ReliaGUI to solve the case again, with any changes that you make to these inputs."
NOTES = "Notes on this case: "
