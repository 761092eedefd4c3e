"""Open and closed networks of queues."""
