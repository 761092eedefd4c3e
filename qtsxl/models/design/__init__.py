"""The cheapest or most profitable design of a queue."""
