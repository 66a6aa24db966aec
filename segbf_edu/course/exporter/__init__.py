"""Exporting notebooks as web pages."""
