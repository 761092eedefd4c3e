"""Queues whose customers arrive or are served in batches."""
