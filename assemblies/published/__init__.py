"""The field's standard economies, each assembled from the library alone."""
