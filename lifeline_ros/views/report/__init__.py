"""The report on a past flight: its invariants checked again, and one page that shows it."""
