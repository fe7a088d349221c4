"""Generated requests. They expect no outcome: their answers are judged by the same rules as every other."""
