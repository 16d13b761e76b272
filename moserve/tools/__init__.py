"""The tools: what each does, and how hosts are told about it."""
