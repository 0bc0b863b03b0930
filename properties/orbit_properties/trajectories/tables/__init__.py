"""Tables of states, as text or as arrays: their layout, and which column is which."""
