"""Queues that serve some customers before others."""
