"""What the product of one float cycle looks like."""
