"""What a scenario holds as `seller`: requests that are sent, recorded and judged in one step."""
