"""From a trial's files and a user's choices to estimates. The page, the command and a report's code all run this.

Each step asks its questions of a `Form`, which answers from the user's selections or else with a proposal. The page
draws those questions as widgets. Without a page, `applying.py` requires that the selections answer them all.
"""
