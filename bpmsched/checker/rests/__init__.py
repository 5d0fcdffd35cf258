"""Rests: who is owed one, and whether there are times for all of them."""
