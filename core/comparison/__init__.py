"""Align two whole files with each other."""
