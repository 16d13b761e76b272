"""The kind `model`, once it is compiled: a `milp` that knows its decisions from its helpers."""
