"""Reading and writing tables, such as CSV and XLSX files. Nothing here knows about orders."""
