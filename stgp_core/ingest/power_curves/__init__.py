"""Makers' power curves, from their own formats and from tables."""
