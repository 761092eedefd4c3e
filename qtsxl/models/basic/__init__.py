"""Little's law, Markov chains and other building blocks."""
