"""The tutorial: the paper in one notebook."""
