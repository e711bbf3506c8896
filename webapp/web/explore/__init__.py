"""Active products, who has a right, why not, and comparisons."""
