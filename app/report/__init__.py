"""The report of /check. Importing any module here loads matplotlib, which takes a second."""
