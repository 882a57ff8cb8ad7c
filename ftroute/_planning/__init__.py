"""Changes to a network: what they would do, and which to make."""
