"""The built-in Seller's part of what the LSO APIs share."""
