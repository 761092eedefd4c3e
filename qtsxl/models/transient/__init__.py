"""Queues before they settle, and under changing demand."""
