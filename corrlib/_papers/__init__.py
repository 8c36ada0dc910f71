"""What belongs to one paper alone: its design, its quirks, and the audit of its numbers."""
