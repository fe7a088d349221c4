"""The parts of the built-in Seller that Qualification, Quote and Inventory share."""
