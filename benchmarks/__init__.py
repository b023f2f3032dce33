"""Scripts that measure the project and write pages of the manual."""
