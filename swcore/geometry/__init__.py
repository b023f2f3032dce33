"""The tests as shapes, for hypotheses few enough to draw."""
