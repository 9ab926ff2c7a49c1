"""Pictures, recordings and reports."""
