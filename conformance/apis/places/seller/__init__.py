"""The built-in Seller's addresses and sites, and finding them."""
