"""Read the bytes of earlier releases."""
