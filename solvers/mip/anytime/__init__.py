"""Method `anytime`: a dense front and a true gap in seconds, for programs whose proof is far off."""
