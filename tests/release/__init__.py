"""What each release promised, with the results that it gave. Nothing in this folder changes; a release adds to it."""
