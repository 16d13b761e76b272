"""The master problem: its rows and cuts, the methods that solve it, and its duals."""
