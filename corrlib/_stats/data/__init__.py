"""From what a user passes to a validated sample: distinct pairs, each with a count."""
