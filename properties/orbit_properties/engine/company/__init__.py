"""Calls in company: the rows of a batch, and calls that follow one another."""
