"""Lesson 14. Choosing the penalty."""
