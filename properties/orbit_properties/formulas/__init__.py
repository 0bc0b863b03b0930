"""Any catalog entry's exact answer and its conditioning, for ``Formula`` and the test vectors."""
