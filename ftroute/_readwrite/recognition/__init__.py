"""Which format a file is in. What is in none of them is refused, by name if it has one."""
