"""What the LSO APIs share: parties, paging, deferral, the hub and its events."""
