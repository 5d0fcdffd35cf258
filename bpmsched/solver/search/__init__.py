"""The loop that picks operators, the processes that run it, and the best that they have found."""
