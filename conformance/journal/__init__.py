"""A run's journal: all that it sent and learnt, in a file from which another process can resume it or clean up."""
