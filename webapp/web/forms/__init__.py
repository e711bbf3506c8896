"""Forms, and the way from a submitted form through its review to the write path."""
