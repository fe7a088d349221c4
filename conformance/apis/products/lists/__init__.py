"""Lists with exact filters, which may be long, paged unasked, refused as too long, and changing while we look."""
