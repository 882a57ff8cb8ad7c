"""From bytes to text, and from text to rows, columns and trees. No file format is known here."""
