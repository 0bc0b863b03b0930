"""Recipes for cases that several kinds share, and the corpus of hard cases."""
