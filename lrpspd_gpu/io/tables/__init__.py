"""Instances from CSV files and workbooks."""
