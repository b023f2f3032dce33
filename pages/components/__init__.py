"""Widgets and session state that several pages use."""
