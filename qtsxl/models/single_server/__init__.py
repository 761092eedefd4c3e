"""Queues with one server."""
