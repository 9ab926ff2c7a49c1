"""What a drone, the base and the monitor decide. They are handed time and messages, and do no I/O.

Each package here imports only from those before it: `vehicle`, `ground`, `settings`, `messages`,
`protocols`, `airspace`, `batteries`, `line`, and then `drone`, `base` and `monitor`, which import
nothing of each other. docs/glossary.md has the words.
"""
