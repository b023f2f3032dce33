"""Intersection tests, their null distributions and the closed test."""
