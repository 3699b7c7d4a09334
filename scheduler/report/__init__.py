"""The plan for people: a web page, a workbook and printed charts."""
