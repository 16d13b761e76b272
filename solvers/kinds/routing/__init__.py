"""Vehicle routing by column generation and route enumeration, after Glize (2019)."""
