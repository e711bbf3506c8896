"""The lists that settings point at, such as currencies and transfer types."""
