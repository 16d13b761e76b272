"""From a model's text to closures over the runtime. No text of the user's is ever run by Python."""
