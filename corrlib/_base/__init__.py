"""What every wing may use: errors, notes, text, the progress line and safe writing."""
