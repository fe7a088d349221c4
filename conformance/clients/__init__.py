"""The client that a scenario holds as `seller`. It sends, records and judges each request in one step."""
