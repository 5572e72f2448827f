"""The fit's tables: their columns and their rows."""
