"""The exact methods for any model that can be written as a program."""
