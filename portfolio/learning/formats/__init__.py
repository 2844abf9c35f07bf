"""Runs as CSV files and ASlib scenarios, the shipped ones included."""
