"""What the environment says about reaching a server: whom to trust, and which proxy to use."""
