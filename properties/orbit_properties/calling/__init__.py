"""Calling the code under test: in this process, in a worker, or as a program."""
