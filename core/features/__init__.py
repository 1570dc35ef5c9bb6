"""One feature vector for each sound."""
