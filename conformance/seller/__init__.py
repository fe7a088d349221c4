"""The built-in Seller. It uses the contracts and none of the rules, so that each can check the other."""
