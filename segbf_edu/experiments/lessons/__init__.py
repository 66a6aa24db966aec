"""The small experiments behind the lessons' figures and widgets."""
