"""One measurement of order, drift and reversal, for every kind of code that takes steps.

``trial.py`` says what these laws ask of a kind, and ``method.py`` what may be claimed.
"""
