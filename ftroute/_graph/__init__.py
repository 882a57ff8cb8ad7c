"""The graph that every later stage works on, and questions about it. No file is read here."""
