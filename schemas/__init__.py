"""The typed contract: problems, options, jobs, and the tools' arguments and results."""
