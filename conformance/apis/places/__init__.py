"""What Address and Site share."""
