"""Checks against signals that were made elsewhere."""
