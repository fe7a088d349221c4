"""The report, and one renderer a file. Every format and the exit code derive from `model.Report`."""
