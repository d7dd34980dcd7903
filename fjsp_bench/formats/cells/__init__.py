"""From bytes to text, JSON values and named tables of cells, each with its place. Nothing here knows of shops.

python-calamine reads the cells of xlsx and ods. It gives the same blank for an empty cell, an error and a formula
without a value, and does not say what is hidden, so those come from the sheet's XML. An xls file has no XML, and is
read by xlrd.
"""
