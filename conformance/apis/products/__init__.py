"""What Qualification, Quote and Inventory share: items, contacts, product schemas."""
