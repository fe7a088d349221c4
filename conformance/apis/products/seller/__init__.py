"""What the built-in Seller sells."""
