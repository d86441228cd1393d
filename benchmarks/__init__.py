"""Speed, memory and tightness, measured beside peers in one run."""
