"""Released classes and functions that the engine no longer uses, kept working on top of what replaced them."""
