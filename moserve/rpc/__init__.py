"""JSON-RPC and the Model Context Protocol on stdio. This layer knows nothing of optimisation."""
