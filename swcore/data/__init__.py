"""Reading files and pasted text, and estimating effects from subject data."""
