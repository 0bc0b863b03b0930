"""Test vectors for any catalog entry, for code in any language."""
