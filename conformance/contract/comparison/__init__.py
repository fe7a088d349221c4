"""The parts of `spec diff`: reading trees, pairing their files, and comparing schemas."""
