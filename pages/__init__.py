"""The dashboard: a script for each page, and the widgets that they share."""
