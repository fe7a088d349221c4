"""Product Inventory: MEF 116."""
