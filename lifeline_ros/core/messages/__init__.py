"""What the machines tell each other and their vehicles, and what each has heard."""
