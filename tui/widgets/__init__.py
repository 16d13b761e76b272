"""The panes of the main screen. They show what they are given, and post messages."""
