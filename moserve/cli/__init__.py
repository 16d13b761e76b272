"""The command line. It does everything through the tools."""
