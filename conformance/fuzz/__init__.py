"""Generated requests. They expect no outcome: the same rules judge their answers as judge every other."""
