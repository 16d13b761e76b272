"""The interactive page of a front. It is exported as a file, and shown by MCP hosts as an app."""
