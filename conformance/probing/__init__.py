"""Finding faults that nobody listed. An API declares what can vary and what must stay true; none of it needs a seed."""
