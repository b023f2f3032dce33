"""Pasted text in, numbers out."""
